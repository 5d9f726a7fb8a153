// What the marks on the map mean. Each is drawn with the map's own shapes.

const SWATCH = 22; // pixels

function legendEntries(scene) {
  const at = [SWATCH / 2, SWATCH / 2], colour = PALETTE[0], isLive = scene.kind === "live";
  const stop = scene.kind === "run" ? "Pick" : "Goal", hasStops = scene.stops.length > 0;
  const line = (width, dashes) => (shapes) => {
    shapes.pen.setLineDash(dashes);
    shapes.line([[3, at[1]], [SWATCH - 3, at[1]]], colour, width);
  };
  const states = Object.values(isLive ? ROBOT_STATES : {}).filter(({ ring }) => ring);
  return [
    ["Robot", (shapes) => shapes.disc(at, 7, colour)],
    ...states.map(({ label, ring }) => [label, (shapes) => shapes.ring(at, 7, ring, 3)]),
    isLive && ["Released path", line(3, [])],
    isLive && ["Waits for", (shapes) => waitLine(shapes, [3, at[1]], [SWATCH - 3, at[1]])],
    hasStops && [`${stop} to serve`, (shapes) => shapes.ring(at, 5, colour, 2)],
    scene.stopTimes.some(Number.isFinite) && [`${stop} served`, (shapes) => shapes.tick(at, 5, colour)],
    scene.duration > 0 && ["Route of the followed robot", line(3, [1, 6])],
    scene.stations.length && ["Station", (shapes) => shapes.square(at, 8, STATION)],
    scene.parking.length && ["Parking", (shapes) => shapes.square(at, 8, PARKING)],
    scene.blocked.length && ["Blocked", (shapes) => shapes.disc(at, 7, BLOCKED)],
    (scene.map || isLive) && ["Wall", (shapes) => shapes.dot(at, 8, "#a8b3c4")],
    isLive && ["Keepout", (shapes) => shapes.dot(at, 8, "#e8daf4")],
  ].filter(Boolean);
}

function showLegend(scene) {
  byId("legend").replaceChildren(...legendEntries(scene).map(([label, draw]) => {
    const row = element("li", ""), canvas = element("canvas", "");
    canvas.width = canvas.height = 2 * SWATCH;
    const shapes = new Shapes(canvas);
    shapes.pen.scale(2, 2);
    shapes.pen.lineCap = "round";
    shapes.dot([0, 0], SWATCH, "#fff");
    draw(shapes);
    row.append(canvas, label);
    return row;
  }));
}
