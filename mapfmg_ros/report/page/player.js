// The replay's clock, and the robot that the view follows.

const SPEEDS = [0.5, 1, 2, 5, 10, 20, 50, 100];

class Player extends Stage {
  constructor(scene) {
    super(scene);
    Object.assign(this, { time: 0, playing: false, followed: -1, panel: new Panel(scene) });
    this.painter = new Painter(scene, this.view);
    for (const speed of SPEEDS) byId("speed").add(new Option(`${speed}×`, speed));
    byId("speed").value = scene.kind === "run" ? 5 : 2;
    this.on(byId("play"), "click", () => this.play(!this.playing));
    this.on(byId("scrub"), "input", ({ target }) => this.seek(Number(target.value)));
    this.on(byId("follow"), "change", ({ target }) => (target.value < 0 ? this.fit() : this.follow(Number(target.value))));
  }

  start() {
    this.play(this.scene.duration > 0 && !matchMedia("(prefers-reduced-motion: reduce)").matches);
    this.refresh();
  }

  draw(now) {
    const { scene, view } = this;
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
    super.fit();
  }

  pan(right, down) {
    this.follow(-1);
    super.pan(right, down);
  }

  click(x, y) {
    const { scene, view } = this;
    this.follow(view.hit(scene.names.map((_, robot) => positionAt(scene, robot, this.time)), x, y));
  }

  keys() {
    const { scene } = this, step = scene.kind === "run" ? 5 : scene.period, count = scene.names.length;
    return {
      ...super.keys(),
      " ": () => this.play(!this.playing),
      ArrowLeft: () => this.seek(this.time - step),
      ArrowRight: () => this.seek(this.time + step),
      Home: () => this.seek(0),
      End: () => this.seek(scene.duration),
      Escape: () => this.follow(-1),
      "]": () => this.follow((this.followed + 1) % count),
      "[": () => this.follow((Math.max(this.followed, 0) + count - 1) % count),
    };
  }
}
