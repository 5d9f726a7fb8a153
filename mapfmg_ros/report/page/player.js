// Shows a scene at one time, and follows a robot. A page extends it with `advance(now)`, which sets the time.

class Player extends Stage {
  constructor(scene, PainterKind, panel) {
    super(scene);
    Object.assign(this, { time: 0, followed: -1, panel, painter: new PainterKind(scene, this.view) });
    this.on(byId("follow"), "change", ({ target }) => (target.value < 0 ? this.fit() : this.follow(Number(target.value))));
    showLegend(scene);
  }

  draw(now) {
    const { scene, view } = this;
    this.advance(now);
    const centre = this.followed >= 0 ? positionAt(scene, this.followed, this.time) : [NaN];
    if (centre.every(Number.isFinite)) [view.x, view.y] = centre;
    this.painter.paint(this.time, this.followed, byId("roadmap").checked);
    this.panel.show(this.time, this.followed);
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
    const count = this.scene.names.length;
    return {
      ...super.keys(),
      Escape: () => this.follow(-1),
      "]": () => this.follow((this.followed + 1) % count),
      "[": () => this.follow((Math.max(this.followed, 0) + count - 1) % count),
    };
  }
}
