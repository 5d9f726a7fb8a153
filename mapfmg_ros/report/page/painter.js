// Draws one instant, in screen coordinates so that lines and text keep their weight.

const INK = "#172033";
const WIDEST_CAPTION = 240;
const TRAIL_SAMPLES = 10;
const ROUTE_SAMPLES = 600;
const TICK_SAMPLES = 12; // how long a served stop keeps its tick, in a run
const CROWD = 60; // robots; in a larger fleet only the followed one's picks are outlined

class Painter {
  constructor(scene, view) {
    Object.assign(this, { scene, view, pen: view.canvas.getContext("2d", { alpha: false }) });
  }

  paint(time, followed, showRoadmap) {
    const { scene, view, pen } = this;
    this.size = Math.max(scene.radius * view.scale, 2);
    pen.setTransform(view.ratio, 0, 0, view.ratio, 0, 0);
    Object.assign(pen, { lineCap: "round", lineJoin: "round", textAlign: "center", textBaseline: "middle" });
    pen.fillStyle = "#f1f3f7";
    pen.fillRect(0, 0, view.width, view.height);
    if (scene.map) this.map(scene.map);
    if (showRoadmap) scene.roadmap.forEach((ends, part) => this.roadmap(ends, part > 0));
    this.places();
    if (followed >= 0) this.route(followed, time);
    this.stops(time, followed);
    const robots = scene.names.map((_, robot) => view.toScreen(...positionAt(scene, robot, time)));
    const shown = [...robots.keys()].filter((robot) => view.shows(robots[robot], 8 * this.size));
    if (this.size >= 4) for (const robot of shown) this.trail(robot, time);
    pen.font = `700 ${Math.round(this.size * (scene.names.length > 99 ? 0.9 : 1.1))}px system-ui, sans-serif`;
    for (const robot of shown) this.robot(robot, robots[robot]);
    if (followed >= 0) this.halo(followed, robots[followed]);
  }

  map({ origin: [x, y, yaw], resolution, image }) {
    const { pen, view } = this, pixel = resolution * view.scale;
    pen.save();
    pen.translate(...view.toScreen(x, y));
    pen.scale(pixel, view.up * pixel);
    pen.rotate(yaw);
    pen.scale(1, -1); // the image's top row comes first
    pen.imageSmoothingEnabled = pixel * view.ratio < 1;
    pen.drawImage(image, 0, -image.height);
    pen.restore();
  }

  roadmap(ends, isCutOff) {
    const { pen, view } = this;
    pen.beginPath();
    for (let i = 0; i < ends.length; i += 4) {
      const [x, y] = view.toScreen(ends[i + 2], ends[i + 3]);
      pen.moveTo(...view.toScreen(ends[i], ends[i + 1]));
      pen.lineTo(x + 0.01, y); // a lone vertex still leaves a dot
    }
    this.stroke(isCutOff ? "#e5655b" : "#9dbcf5", isCutOff ? 1.5 : 1);
  }

  places() {
    const { scene, view, size } = this;
    for (const at of scene.parking) this.square(view.toScreen(...at), size, "#e9edf4");
    for (const at of scene.blocked) this.disc(view.toScreen(...at), size, "#5a6679");
    for (const { at } of scene.stations) this.square(view.toScreen(...at), 1.25 * size, "#ffd98a");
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

  robot(robot, at) {
    const { scene, pen, size } = this;
    this.disc(at, size, scene.colours[robot]);
    if (size < 7) return;
    pen.fillStyle = "#fff";
    pen.fillText(scene.tags[robot], at[0], at[1] + 0.06 * size);
  }

  halo(robot, [x, y]) {
    this.ring([x, y], this.size + 3, INK, 2);
    this.caption(this.scene.names[robot], [x, y - this.size - 17], "#fff", INK);
  }

  caption(text, [x, y], colour, background) {
    const { pen } = this;
    pen.font = "600 11px system-ui, sans-serif";
    const width = Math.min(pen.measureText(text).width, WIDEST_CAPTION) + 10;
    pen.beginPath();
    pen.roundRect(x - width / 2, y - 9, width, 18, 5);
    this.fill(background);
    pen.fillStyle = colour;
    pen.fillText(text, x, y, WIDEST_CAPTION);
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

  tick([x, y], size, colour) {
    const { pen } = this;
    pen.beginPath();
    pen.moveTo(x - size, y);
    pen.lineTo(x - 0.3 * size, y + 0.8 * size);
    pen.lineTo(x + 1.1 * size, y - 0.9 * size);
    this.stroke(colour, Math.max(size / 2, 1));
  }

  dot([x, y], size, colour) {
    this.pen.fillStyle = colour;
    this.pen.fillRect(x - size, y - size, 2 * size, 2 * size);
  }

  square([x, y], size, colour) {
    if (size < 5) return this.dot([x, y], size, colour);
    this.pen.beginPath();
    this.pen.roundRect(x - size, y - size, 2 * size, 2 * size, size / 3);
    this.fill(colour);
  }

  disc(at, size, colour) {
    this.circle(at, size);
    this.fill(colour);
  }

  ring(at, size, colour, width) {
    this.circle(at, size);
    this.stroke(colour, width);
  }

  circle([x, y], size) {
    this.pen.beginPath();
    this.pen.arc(x, y, size, 0, 2 * Math.PI);
  }

  fill(colour) {
    this.pen.fillStyle = colour;
    this.pen.fill();
  }

  stroke(colour, width) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width }).stroke();
  }
}
