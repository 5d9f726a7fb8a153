// The part of the world that the canvas shows. `scale` is in CSS pixels a metre.

const MARGIN = 24;
const LARGEST_RADIUS = 120;
const FOLLOWED_RADIUS = 12;

class View {
  constructor(canvas, scene) {
    Object.assign(this, { canvas, radius: scene.radius, bounds: boundsOf(scene) });
    this.up = scene.y_down ? 1 : -1;
    this.fitted = true;
    this.resize();
  }

  resize() {
    const { canvas } = this, [left, bottom, right, top] = this.bounds;
    [this.width, this.height, this.ratio] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    [canvas.width, canvas.height] = [this.width * this.ratio, this.height * this.ratio].map(Math.round);
    const room = (size) => Math.max(size - 2 * MARGIN, 1);
    this.fitScale = Math.min(room(this.width) / (right - left), room(this.height) / (top - bottom));
    if (this.fitted) this.fit();
  }

  fit() {
    const [left, bottom, right, top] = this.bounds;
    [this.x, this.y, this.scale] = [(left + right) / 2, (bottom + top) / 2, this.fitScale];
    this.fitted = true;
  }

  toScreen(x, y) {
    return [this.width / 2 + (x - this.x) * this.scale, this.height / 2 + this.up * (y - this.y) * this.scale];
  }

  toWorld(x, y) {
    return [this.x + (x - this.width / 2) / this.scale, this.y + (this.up * (y - this.height / 2)) / this.scale];
  }

  pan(right, down) {
    this.x -= right / this.scale;
    this.y -= (this.up * down) / this.scale;
    this.fitted = false;
  }

  // What lies at (x, y) on the screen stays there.
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const most = Math.max(LARGEST_RADIUS / this.radius, 2 * this.fitScale);
    this.pan(this.width / 2 - x, this.height / 2 - y);
    this.scale = Math.max(this.fitScale / 2, Math.min(this.scale * factor, most));
    this.pan(x - this.width / 2, y - this.height / 2);
  }

  closeIn() {
    this.zoom(Math.max(1, FOLLOWED_RADIUS / this.radius / this.scale));
  }

  // The index of the nearest point that a press at (x, y) on the screen touches, or -1.
  hit(points, x, y) {
    let found = -1, nearest = Math.max(this.radius * this.scale, 10);
    points.forEach((point, index) => {
      const [u, v] = this.toScreen(...point), distance = Math.hypot(u - x, v - y);
      if (distance < nearest) [found, nearest] = [index, distance];
    });
    return found;
  }

  shows([x, y], room) {
    return x > -room && y > -room && x < this.width + room && y < this.height + room;
  }
}
