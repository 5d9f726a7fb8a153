// Draws what lies under robots and places: the map and the roadmap.

const ROADMAP = "#8fb2f2", CUT_OFF = "#e5655b", ONE_WAY = "#4a7fe0";
const ARROW_SPACING = 48; // pixels
const SHORTEST_WITH_ARROW = 9;

class FloorPainter extends Shapes {
  constructor(scene, view) {
    super(view.canvas);
    Object.assign(this, { scene, view });
  }

  floor(showRoadmap) {
    const { scene, view, pen } = this;
    this.size = Math.max(scene.radius * view.scale, 2);
    pen.setTransform(view.ratio, 0, 0, view.ratio, 0, 0);
    Object.assign(pen, { lineCap: "round", lineJoin: "round", textAlign: "center", textBaseline: "middle" });
    pen.fillStyle = "#f1f3f7";
    pen.fillRect(0, 0, view.width, view.height);
    if (scene.map) this.map(scene.map);
    if (!showRoadmap || !scene.roadmap.length) return;
    const [twoWay, oneWay, cutTwoWay, cutOneWay] = scene.roadmap;
    this.lines(twoWay, ROADMAP, 1);
    this.lines(cutTwoWay, CUT_OFF, 1.5);
    for (const [ends, colour] of [[oneWay, ONE_WAY], [cutOneWay, CUT_OFF]]) {
      this.lines(ends, colour, 1.5);
      this.arrows(ends, colour);
    }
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

  *segments(ends) {
    for (let i = 0; i < ends.length; i += 4) {
      yield [...this.view.toScreen(ends[i], ends[i + 1]), ...this.view.toScreen(ends[i + 2], ends[i + 3])];
    }
  }

  lines(ends, colour, width) {
    const { pen } = this;
    pen.beginPath();
    for (const [x, y, u, v] of this.segments(ends)) {
      pen.moveTo(x, y);
      pen.lineTo(u + 0.01, v); // a lone vertex still leaves a dot
    }
    this.stroke(colour, width);
  }

  arrows(ends, colour) {
    const { pen, view } = this;
    pen.beginPath();
    for (const [x, y, u, v] of this.segments(ends)) {
      const length = Math.hypot(u - x, v - y), count = Math.ceil(length / ARROW_SPACING);
      if (length < SHORTEST_WITH_ARROW) continue;
      const size = Math.min(length / 4, 6), dx = (size * (u - x)) / length, dy = (size * (v - y)) / length;
      for (let i = 0.5; i < count; i++) {
        const cx = x + ((u - x) * i) / count, cy = y + ((v - y) * i) / count;
        if (!view.shows([cx, cy], size)) continue;
        pen.moveTo(cx + dx, cy + dy);
        pen.lineTo(cx - dx - 0.7 * dy, cy - dy + 0.7 * dx);
        pen.lineTo(cx - dx + 0.7 * dy, cy - dy - 0.7 * dx);
      }
    }
    this.fill(colour);
  }
}
