// Draws the robots and their stops at one instant.

const TRAIL_SAMPLES = 10;
const ROUTE_SAMPLES = 600;
const TICK_SAMPLES = 12; // how long a served stop keeps its tick, in a run
const PARKING = "#e9edf4", BLOCKED = "#5a6679", STATION = "#ffd98a";
const CROWD = 60; // robots; in a larger fleet only the followed one's picks are outlined

class Painter extends FloorPainter {
  paint(time, followed, showRoadmap) {
    const { scene, view, pen } = this;
    this.floor(showRoadmap);
    this.places();
    this.work(time, followed);
    const robots = scene.names.map((_, robot) => view.toScreen(...positionAt(scene, robot, time)));
    const shown = [...robots.keys()].filter((robot) => view.shows(robots[robot], 8 * this.size));
    if (this.size >= 4) for (const robot of shown) this.trail(robot, time);
    pen.font = `700 ${Math.round(this.size * (scene.names.length > 99 ? 0.9 : 1.1))}px system-ui, sans-serif`;
    for (const robot of shown) this.robot(robot, robots[robot], headingAt(scene, robot, time));
    if (followed >= 0) this.halo(followed, robots[followed]);
  }

  work(time, followed) {
    if (followed >= 0) this.route(followed, time);
    this.stops(time, followed);
  }

  places() {
    const { scene, view, size } = this;
    for (const at of scene.parking) this.square(view.toScreen(...at), size, PARKING);
    for (const at of scene.blocked) this.disc(view.toScreen(...at), size, BLOCKED);
    for (const { at } of scene.stations) this.square(view.toScreen(...at), 1.25 * size, STATION);
    if (size < 7) return;
    for (const { at, label } of scene.stations) {
      const [x, y] = view.toScreen(...at);
      if (label) this.caption(label, [x, y + 1.25 * size + 11], "#6b4a00", "#fff3d6");
    }
  }

  stops(time, followed) {
    const { scene, view, pen } = this, size = Math.max(Math.min(0.5 * this.size, 12), 1.5);
    const kept = scene.kind === "run" ? TICK_SAMPLES * scene.period : Infinity;
    const served = countUpTo(scene.stopTimes, time);
    for (let i = countUpTo(scene.stopTimes, time - kept); i < scene.stops.length; i++) {
      const stop = scene.stops[i];
      if (stop.station || stop.since > time) continue;
      const at = view.toScreen(...stop.at), colour = scene.colours[stop.robot];
      if (!view.shows(at, 3 * size)) continue;
      const isMine = stop.robot === followed;
      pen.globalAlpha = followed < 0 || isMine ? 1 : 0.4;
      if (i < served) this.tick(at, size, colour);
      else if (isMine || scene.names.length <= CROWD) this.ring(at, size, colour, Math.max(size / 2.5, 1));
      else this.dot(at, 0.7 * size, colour);
    }
    pen.globalAlpha = 1;
  }

  route(robot, time) {
    const { scene, pen } = this;
    const end = currentStops(scene, robot, time).at(-1)?.done ?? time;
    const until = scene.kind === "run" ? end : scene.duration;
    this.path(robot, time, Math.max(time, Math.min(until, time + ROUTE_SAMPLES * scene.period)));
    pen.setLineDash([1, 6]);
    this.stroke(scene.colours[robot], 3);
    pen.setLineDash([]);
  }

  trail(robot, time) {
    const { scene, pen } = this, samples = scene.kind === "run" ? TRAIL_SAMPLES : 3;
    this.path(robot, Math.max(0, time - samples * scene.period), time);
    pen.globalAlpha = 0.25;
    this.stroke(scene.colours[robot], 0.9 * this.size);
    pen.globalAlpha = 1;
  }

  robot(robot, at, heading) {
    const { scene, pen, size } = this;
    if (heading !== null && size >= 3) this.nose(at, heading);
    this.disc(at, size, scene.colours[robot]);
    if (size < 7) return;
    pen.fillStyle = "#fff";
    pen.fillText(scene.tags[robot], at[0], at[1] + 0.06 * size);
  }

  // The disc covers all but its tip.
  nose([x, y], heading) {
    const { pen, size } = this;
    pen.beginPath();
    for (const [angle, reach] of [[-0.7, 0.95 * size], [0, 1.4 * size + 2], [0.7, 0.95 * size]]) {
      pen.lineTo(x + reach * Math.cos(heading + angle), y - reach * Math.sin(heading + angle));
    }
    this.fill(INK);
  }

  halo(robot, [x, y]) {
    this.ring([x, y], this.size + 3, INK, 2);
    this.caption(this.scene.names[robot], [x, y - this.size - 17], "#fff", INK);
  }

  path(robot, from, to) {
    const { scene, view, pen } = this, trace = scene.traces[robot];
    const last = Math.min(to / scene.period, trace.length / 2 - 1);
    pen.beginPath();
    pen.moveTo(...view.toScreen(...positionAt(scene, robot, from)));
    for (let i = Math.ceil(from / scene.period); i <= last; i++) {
      pen.lineTo(...view.toScreen(trace[2 * i], trace[2 * i + 1]));
    }
    pen.lineTo(...view.toScreen(...positionAt(scene, robot, to)));
  }
}
