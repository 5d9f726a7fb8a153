// The replay's clock.

const SPEEDS = [0.5, 1, 2, 5, 10, 20, 50, 100];

class ReplayPlayer extends Player {
  constructor(scene) {
    super(scene, Painter, new ReplayPanel(scene));
    this.playing = false;
    for (const speed of SPEEDS) byId("speed").add(new Option(`${speed}×`, speed));
    byId("speed").value = scene.kind === "run" ? 5 : 2;
    this.on(byId("play"), "click", () => this.play(!this.playing));
    this.on(byId("scrub"), "input", ({ target }) => this.seek(Number(target.value)));
  }

  start() {
    this.play(this.scene.duration > 0 && !matchMedia("(prefers-reduced-motion: reduce)").matches);
    this.refresh();
  }

  advance(now) {
    if (!this.playing) return;
    // A hidden tab gets no frames, and must not leap ahead on its return.
    this.seek(this.time + (Math.min(now - (this.drawn ?? now), 250) / 1000) * byId("speed").value);
    this.drawn = now;
    if (this.time === this.scene.duration) this.play(false);
    this.refresh();
  }

  play(playing) {
    if (playing && this.time === this.scene.duration) this.time = 0;
    Object.assign(this, { playing, drawn: null });
    setText("play", playing ? "Pause" : "Play");
  }

  seek(time) {
    this.time = Math.max(0, Math.min(time, this.scene.duration));
  }

  keys() {
    const { scene } = this, step = scene.kind === "run" ? 5 : scene.period;
    return {
      ...super.keys(),
      " ": () => this.play(!this.playing),
      ArrowLeft: () => this.seek(this.time - step),
      ArrowRight: () => this.seek(this.time + step),
      Home: () => this.seek(0),
      End: () => this.seek(scene.duration),
    };
  }
}
