// Why robots could not use a place. It follows the rules by which a locations file is loaded, as the
// page has no planner to ask; test/report/test_editor.py holds the two to the same answers.

const PIXEL_FAULTS = ["", "is in a wall", "is in unknown space", "is in a keepout zone"];

class Checker {
  static async load(scene) {
    const { pixels, vertices, parts, tolerances } = scene.editor.floor;
    return Object.assign(new Checker(), {
      map: scene.map,
      radius: scene.editor.robot_radius,
      pixels: new Uint8Array(await inflate(pixels)),
      vertices: new Float64Array(await inflate(vertices)),
      parts: new Int32Array(await inflate(parts)), // numbered from the largest
      tolerances: new Float64Array(await inflate(tolerances)), // how far from each vertex a place may lie
      standings: new WeakMap(),
    });
  }

  // The fault of each place that has one.
  faults(places) {
    const site = this.survey(places);
    return new Map(places.map((place) => [place, this.fault(place, site)]).filter(([, fault]) => fault));
  }

  // The nearest vertex at which this place would have no fault, or null.
  nearestUsable(place, places) {
    const site = this.survey(places.filter((other) => other !== place));
    for (const vertex of this.near(place.at, () => Infinity)) {
      if (!site.partsFor(place).has(this.parts[vertex])) continue;
      for (const at of [2, 6].map((decimals) => this.vertex(vertex).map((part) => rounded(part, decimals)))) {
        if (!this.fault({ kind: place.kind, at }, site)) return at;
      }
    }
    return null;
  }

  // Robots serve the parts of the roadmap in which they park, and are of no use in a pocket without work.
  survey(places) {
    const isSpot = (place) => place.kind === "parking", spots = places.filter(isSpot);
    const parts = (some) => some.map((place) => this.standing(place.at).part).filter((part) => part !== undefined);
    const homes = new Set(parts(spots)), served = homes.size ? homes : new Set([0]);
    const useful = new Set([0, ...parts(places.filter((place) => !isSpot(place)))]);
    return { spots, hasHomes: homes.size > 0, partsFor: (place) => (isSpot(place) ? useful : served) };
  }

  fault(place, { spots, hasHomes, partsFor }) {
    const { fault, part } = this.standing(place.at), isSpot = place.kind === "parking";
    if (fault) return fault;
    if (!partsFor(place).has(part)) return `is cut off from ${hasHomes && !isSpot ? "the parking spots" : "the rest of the roadmap"}`;
    if (!isSpot) return "";
    if (!this.fits(this.toPixel(place.at))) return "is too near a wall for a robot to stand on";
    const [x, y] = place.at, overlaps = (spot) => Math.hypot(spot.at[0] - x, spot.at[1] - y) < 2 * this.radius;
    return spots.some((spot) => spot !== place && overlaps(spot)) ? "overlaps another parking spot" : "";
  }

  // Either a fault, or the part of the roadmap from which the point is served.
  standing(at) {
    if (!this.standings.has(at)) this.standings.set(at, this.snap(at));
    return this.standings.get(at);
  }

  snap(at) {
    const pixel = this.toPixel(at), value = this.value(...pixel.map(Math.floor));
    if (value !== 0) return { fault: PIXEL_FAULTS[value] ?? "is off the map" };
    const near = this.near(at, (each) => this.tolerances[each] + 1e-4);
    const vertex = near.find((each) => this.sees(pixel, this.toPixel(this.vertex(each))));
    return vertex === undefined ? { fault: "is too far from the roadmap" } : { part: this.parts[vertex] };
  }

  vertex(number) {
    return [this.vertices[2 * number], this.vertices[2 * number + 1]];
  }

  // The vertices within reach, nearest first.
  near([x, y], reachOf) {
    const { vertices } = this, found = [];
    for (let i = 0; i < vertices.length; i += 2) {
      const square = (vertices[i] - x) ** 2 + (vertices[i + 1] - y) ** 2;
      if (square <= reachOf(i / 2) ** 2) found.push([square, i / 2]);
    }
    return found.sort((a, b) => a[0] - b[0] || 0).map(([, vertex]) => vertex);
  }

  toPixel(at) {
    const { origin: [left, bottom, yaw], resolution } = this.map;
    const x = at[0] - left, y = at[1] - bottom, cos = Math.cos(yaw), sin = Math.sin(yaw);
    return [x * cos + y * sin, y * cos - x * sin].map((part) => rounded(part / resolution, 6));
  }

  // An index into PIXEL_FAULTS, or -1 off the map.
  value(column, row) {
    const { width, height } = this.map.image;
    return column >= 0 && row >= 0 && column < width && row < height ? this.pixels[row * width + column] : -1;
  }

  // Whether the line between two points meets no blocked pixel, column by column.
  sees(from, to) {
    const eye = from.map((part) => part + (Math.floor(part) + 0.5 - part) * 1e-3); // off a wall's face
    const [[x0, y0], [x1, y1]] = eye[0] <= to[0] ? [eye, to] : [to, eye];
    const yAt = (x) => y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
    for (let column = Math.floor(x0); column <= x1; column++) {
      const ends = [column <= x0 ? y0 : yAt(column), column + 1 >= x1 ? y1 : yAt(column + 1)];
      for (let row = Math.floor(Math.min(...ends) - 1e-6); row <= Math.max(...ends) + 1e-6; row++) {
        if (this.value(column, row) !== 0) return false;
      }
    }
    return true;
  }

  // Whether a robot's disc at this point touches no blocked pixel.
  fits([x, y]) {
    const radius = this.radius / this.map.resolution + 1e-6, gap = (low, at) => Math.max(low - at, at - low - 1, 0);
    for (let row = Math.floor(y - radius); row <= y + radius; row++) {
      for (let column = Math.floor(x - radius); column <= x + radius; column++) {
        if (this.value(column, row) !== 0 && Math.hypot(gap(column, x), gap(row, y)) < radius) return false;
      }
    }
    return true;
  }
}
