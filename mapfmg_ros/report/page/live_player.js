// Asks the node for the fleet's state, and moves the robots to it.
// It asks again only once it has an answer, so a slow browser skips states and builds no queue.

const POLL = 200, RETRY = 1000, PATIENCE = 5000, LONGEST_GLIDE = 1000; // milliseconds
const STALE = 3; // seconds

async function download(path) {
  const response = await fetch(path, { cache: "no-store", signal: AbortSignal.timeout(path === "state" ? PATIENCE : 12 * PATIENCE) });
  if (!response.ok) throw new Error(response.statusText);
  return response.text();
}

class LivePlayer extends Player {
  constructor(scene) {
    super(Object.assign(scene, { robots: [] }), LivePainter, new LivePanel(scene));
    Object.assign(this, { state: null, isConnected: true, heard: null, moved: 0, glide: 1 });
  }

  async start() {
    setInterval(() => this.warn(), RETRY / 2);
    this.refresh();
    for (;;) {
      if (!document.hidden) await this.poll();
      await new Promise((resume) => setTimeout(resume, this.isConnected ? POLL : RETRY));
    }
  }

  async poll() {
    let state;
    try {
      state = JSON.parse(await download("state"));
      if (state.floor !== this.scene.floor) this.setFloor(await loadScene(await download("floor")));
    } catch {
      state = null;
    }
    this.isConnected = Boolean(state);
    // A node that has started again knows nothing yet, and the last picture is better than none.
    if (state && (state.age !== null || this.heard === null)) this.setState(state);
    this.warn();
  }

  setFloor({ map, stations, parking, radius, floor, title }) {
    const { scene, view } = this;
    Object.assign(scene, { map, stations, parking, radius, floor, title });
    Object.assign(view, { radius, bounds: boundsOf(scene) }).resize();
    showLegend(scene);
    this.refresh();
  }

  setState(state) {
    const { scene } = this, isNew = state.received !== this.state?.received, followed = scene.names[this.followed];
    this.state = state;
    this.heard = state.age === null ? null : performance.now() - 1000 * state.age;
    if (isNew) this.moveTo(state.robots);
    this.panel.update(state);
    const robot = scene.names.indexOf(followed);
    if (robot !== this.followed || byId("follow").value !== String(robot)) this.follow(robot);
  }

  // Each trace has two points: where the robot is drawn, and where it is.
  moveTo(robots) {
    const { scene, time } = this, now = performance.now();
    const drawn = new Map(scene.names.map((name, robot) => [name, [...positionAt(scene, robot, time), headingAt(scene, robot, time)]]));
    const poses = robots.map(({ name, pose }) => (!pose ? [] : [drawn.get(name)?.every(Number.isFinite) ? drawn.get(name) : pose, pose]));
    nameRobots(scene, robots.map(({ name }) => name));
    scene.robots = robots;
    scene.traces = poses.map((pair) => pair.flatMap((pose) => pose.slice(0, 2)));
    scene.headings = poses.map((pair) => pair.map((pose) => pose[2]));
    const isCalm = matchMedia("(prefers-reduced-motion: reduce)").matches || now - this.moved > 2 * LONGEST_GLIDE;
    Object.assign(this, { time: 0, moved: now, glide: isCalm ? 0 : Math.min(now - this.moved, LONGEST_GLIDE) });
    this.refresh();
  }

  advance() {
    this.time = this.glide ? Math.min((performance.now() - this.moved) / this.glide, 1) : 1;
    if (this.time < 1) this.refresh();
  }

  warn() {
    const { state, heard } = this, age = heard === null ? null : (performance.now() - heard) / 1000;
    const old = age === null ? "" : ` What is shown is ${Math.round(age)} s old.`;
    let text = "";
    if (state?.is_final) text = "The run has ended.";
    else if (!this.isConnected) text = `The page's node does not answer. Trying again.${old}`;
    else if (age === null) text = "Waiting for the fleet manager.";
    else if (age > STALE) text = `No news from the fleet.${old}`;
    document.body.classList.toggle("stale", Boolean(text) && !state?.is_final);
    text ||= !this.scene.map ? "Waiting for the map." : state.paused ? "The fleet is paused." : "";
    setText("message", text);
    byId("message").hidden = !text;
  }
}
