// Adds to the replay's robots their states, their released paths and whom they wait for.

const ROBOT_STATES = {
  unheard: { label: "Not heard", ring: INK },
  idle: { label: "Idle" },
  driving: { label: "Driving" },
  waiting: { label: "Waiting", ring: "#f5b301" },
  serving: { label: "Serving", ring: "#22c55e" },
  awaiting_confirmation: { label: "Awaiting confirmation", ring: "#c026d3" },
  held: { label: "Held", ring: "#38bdf8" },
  retired: { label: "Retired", ring: "#94a3b8" },
  fault: { label: "Fault", ring: "#ff1f1f" },
};

function waitLine(shapes, from, to) {
  shapes.pen.setLineDash([3, 4]);
  shapes.line([from, to], INK, 1.5);
  shapes.pen.setLineDash([]);
}

class LivePainter extends Painter {
  paint(time, followed, showRoadmap) {
    super.paint(time, followed, showRoadmap);
    // In a crowd, a ring alone is missed.
    this.scene.robots.forEach(({ name, state }, robot) => {
      const [x, y] = this.screenAt(robot, time);
      if (state === "fault" && robot !== followed) this.caption(name, [x, y - this.size - 17], "#fff", "#b3261e");
    });
  }

  work(time, followed) {
    const { scene, view, pen } = this;
    scene.robots.forEach(({ path, waiting_for }, robot) => {
      pen.globalAlpha = followed < 0 || robot === followed ? 0.7 : 0.25;
      this.line(path.map((at) => view.toScreen(...at)), scene.colours[robot], Math.max(Math.min(this.size / 3, 4), 1.5));
      const other = waiting_for ? scene.names.indexOf(waiting_for) : -1;
      if (other >= 0) waitLine(this, this.screenAt(robot, time), this.screenAt(other, time));
    });
    pen.globalAlpha = 1;
  }

  screenAt(robot, time) {
    return this.view.toScreen(...positionAt(this.scene, robot, time));
  }

  trail() {} // the page keeps no past

  robot(robot, at, heading) {
    const ring = ROBOT_STATES[this.scene.robots[robot].state]?.ring, width = Math.max(Math.min(this.size / 3.5, 5), 1.5);
    if (ring) this.ring(at, this.size + 1 + width / 2, ring, width);
    super.robot(robot, at, heading);
  }
}
