// Shapes in screen coordinates, so that lines and text keep their weight at any zoom.

const INK = "#172033";
const WIDEST_CAPTION = 240;

class Shapes {
  constructor(canvas) {
    this.pen = canvas.getContext("2d", { alpha: false });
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

  tick([x, y], size, colour) {
    const { pen } = this;
    pen.beginPath();
    pen.moveTo(x - size, y);
    pen.lineTo(x - 0.3 * size, y + 0.8 * size);
    pen.lineTo(x + 1.1 * size, y - 0.9 * size);
    this.stroke(colour, Math.max(size / 2, 1));
  }

  line(points, colour, width) {
    this.pen.beginPath();
    for (const at of points) this.pen.lineTo(...at);
    this.stroke(colour, width);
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
