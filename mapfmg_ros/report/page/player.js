// The clock, and the controls. A frame is drawn only when something has changed.

const SPEEDS = [0.5, 1, 2, 5, 10, 20, 50, 100];
const ZOOM_STEP = 1.4;
const PAN_STEP = 60;

class Player {
  constructor(scene) {
    Object.assign(this, { scene, time: 0, playing: false, followed: -1, panel: new Panel(scene) });
    this.view = new View(byId("floor"), scene);
    this.painter = new Painter(scene, this.view);
    for (const speed of SPEEDS) byId("speed").add(new Option(`${speed}×`, speed));
    byId("speed").value = scene.kind === "run" ? 5 : 2;
  }

  refresh() {
    this.frame ??= requestAnimationFrame((now) => this.draw(now));
  }

  draw(now) {
    const { scene, view } = this;
    this.frame = null;
    if (this.playing) {
      // A hidden tab gets no frames, and must not leap ahead on its return.
      this.seek(this.time + (Math.min(now - (this.drawn ?? now), 250) / 1000) * byId("speed").value);
      this.drawn = now;
      if (this.time === scene.duration) this.play(false);
      this.refresh();
    }
    if (this.followed >= 0) [view.x, view.y] = positionAt(scene, this.followed, this.time);
    this.painter.paint(this.time, this.followed, byId("roadmap").checked);
    this.panel.show(this.time, this.followed);
  }

  play(playing) {
    if (playing && this.time === this.scene.duration) this.time = 0;
    Object.assign(this, { playing, drawn: null });
    setText("play", playing ? "Pause" : "Play");
  }

  seek(time) {
    this.time = Math.max(0, Math.min(time, this.scene.duration));
  }

  follow(robot) {
    byId("follow").value = this.followed = this.scene.traces[robot]?.length ? robot : -1;
    if (this.followed >= 0) this.view.closeIn();
  }

  fit() {
    this.follow(-1);
    this.view.fit();
  }

  pan(right, down) {
    this.follow(-1);
    this.view.pan(right, down);
  }

  robotAt(x, y) {
    const { scene, view } = this;
    let found = -1, nearest = Math.max(scene.radius * view.scale, 12);
    for (const robot of scene.names.keys()) {
      const [u, v] = view.toScreen(...positionAt(scene, robot, this.time));
      if (Math.hypot(u - x, v - y) < nearest) [found, nearest] = [robot, Math.hypot(u - x, v - y)];
    }
    return found;
  }

  on(target, type, handle) {
    target.addEventListener(type, (event) => { handle(event); this.refresh(); }, { passive: false });
  }
}

function wireControls(player) {
  const { view } = player;
  player.on(byId("play"), "click", () => player.play(!player.playing));
  player.on(byId("scrub"), "input", ({ target }) => player.seek(Number(target.value)));
  player.on(byId("follow"), "change", ({ target }) => {
    if (target.value < 0) player.fit();
    else player.follow(Number(target.value));
  });
  player.on(byId("roadmap"), "change", () => {});
  player.on(byId("zoom-in"), "click", () => view.zoom(ZOOM_STEP));
  player.on(byId("zoom-out"), "click", () => view.zoom(1 / ZOOM_STEP));
  player.on(byId("fit"), "click", () => player.fit());
  new ResizeObserver(() => { view.resize(); player.refresh(); }).observe(view.canvas);
}

function wirePointer(player) {
  const { canvas } = player.view;
  let held = null, dragged = false;
  player.on(canvas, "pointerdown", (event) => {
    [held, dragged] = [event, false];
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (held?.pointerId !== event.pointerId) return;
    const right = event.clientX - held.clientX, down = event.clientY - held.clientY;
    if (!dragged && Math.hypot(right, down) < 4) return;
    [held, dragged] = [event, true];
    player.pan(right, down);
    player.refresh();
  });
  player.on(canvas, "lostpointercapture", () => (held = null));
  player.on(canvas, "click", (event) => dragged || player.follow(player.robotAt(event.offsetX, event.offsetY)));
  player.on(canvas, "wheel", (event) => {
    event.preventDefault();
    player.view.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
  });
}

function wireKeys(player) {
  const { scene, view } = player, step = scene.kind === "run" ? 5 : scene.period;
  const count = scene.names.length;
  const plain = {
    " ": () => player.play(!player.playing),
    ArrowLeft: () => player.seek(player.time - step),
    ArrowRight: () => player.seek(player.time + step),
    Home: () => player.seek(0),
    End: () => player.seek(scene.duration),
    "+": () => view.zoom(ZOOM_STEP),
    "=": () => view.zoom(ZOOM_STEP),
    "-": () => view.zoom(1 / ZOOM_STEP),
    0: () => player.fit(),
    Escape: () => player.follow(-1),
    "]": () => player.follow((player.followed + 1) % count),
    "[": () => player.follow((Math.max(player.followed, 0) + count - 1) % count),
  };
  const shifted = {
    ArrowLeft: () => player.pan(PAN_STEP, 0),
    ArrowRight: () => player.pan(-PAN_STEP, 0),
    ArrowUp: () => player.pan(0, PAN_STEP),
    ArrowDown: () => player.pan(0, -PAN_STEP),
  };
  player.on(document, "keydown", (event) => {
    const { key, target } = event, action = (event.shiftKey && shifted[key]) || plain[key];
    const isTaken = target.matches("select") || (key === " " && target.matches("button, [type=checkbox]"));
    const isShortcut = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph");
    if (!action || isTaken || isShortcut) return;
    event.preventDefault();
    action();
  });
}

const player = new Player(await loadScene());
for (const wire of [wireControls, wirePointer, wireKeys]) wire(player);
player.play(player.scene.duration > 0 && !matchMedia("(prefers-reduced-motion: reduce)").matches);
player.refresh();
