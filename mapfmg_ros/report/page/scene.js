// The page's data, and what it says about one instant.

// All are dark enough for a white number.
const PALETTE = [
  "#2563eb", "#dc2626", "#059669", "#d97706", "#7c3aed", "#0891b2", "#db2777",
  "#65a30d", "#1e3a8a", "#ea580c", "#0f766e", "#a21caf", "#92400e", "#475569",
];

async function inflate(base64) {
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).arrayBuffer();
}

// Lists of points, each as x, y, x, y and so on.
async function unpack({ origin, unit, lengths, steps }) {
  const moves = new Int32Array(await inflate(steps));
  const points = new Float64Array(moves.length), sums = [0, 0];
  for (let i = 0; i < moves.length; i++) points[i] = origin[i & 1] + unit * (sums[i & 1] += moves[i]);
  let end = 0;
  return lengths.map((length) => points.subarray(end, (end += 2 * length)));
}

async function unpackAngles({ unit, lengths, steps }) {
  const angles = Float32Array.from(new Uint8Array(await inflate(steps)), (step) => step * unit);
  let end = 0;
  return lengths.map((length) => angles.subarray(end, (end += length)));
}

async function loadScene(text = byId("data").textContent) {
  const scene = JSON.parse(text);
  [scene.traces, scene.roadmap] = await Promise.all([scene.traces, scene.roadmap].map(unpack));
  scene.headings = await unpackAngles(scene.headings);
  if (scene.map) {
    const image = new Image();
    await new Promise((resolve, reject) => {
      Object.assign(image, { onload: resolve, onerror: reject });
      image.src = `data:image/png;base64,${scene.map.image}`;
    });
    scene.map.image = image;
  }
  for (const stop of scene.stops) stop.done ??= Infinity;
  scene.stops.sort((a, b) => a.done - b.done || 0);
  scene.pickTimes = scene.stops.filter((stop) => !stop.station).map((stop) => stop.done);
  scene.stopTimes = scene.stops.map((stop) => stop.done);
  const samples = scene.traces.reduce((most, trace) => Math.max(most, trace.length / 2), 1);
  const lastStop = scene.stopTimes.findLast(Number.isFinite) ?? 0;
  scene.failures.sort((a, b) => a.time - b.time);
  scene.failureTimes = scene.failures.map((failure) => failure.time);
  const lastEnds = [scene.completions, scene.failureTimes].map((times) => times.at(-1) ?? 0);
  scene.duration = Math.max((samples - 1) * scene.period, lastStop, ...lastEnds);
  nameRobots(scene, scene.names);
  return scene;
}

function nameRobots(scene, names) {
  Object.assign(scene, { names, colours: names.map((_, i) => PALETTE[i % PALETTE.length]), tags: tags(names) });
}

// What fits on a disc: the number that ends each name, if that tells them apart.
function tags(names) {
  const numbers = names.map((name) => /\d{1,4}$/.exec(name)?.[0]);
  const usable = numbers.every(Boolean) && new Set(numbers).size === names.length;
  return usable ? numbers : names.map((_, i) => String(i + 1));
}

function positionAt(scene, robot, time) {
  if (time < scene.joined[robot]) return [NaN, NaN]; // nowhere, as with an empty trace
  const trace = scene.traces[robot], last = trace.length / 2 - 1;
  const sample = Math.max(0, Math.min(time / scene.period, last));
  const from = 2 * Math.floor(sample), to = 2 * Math.ceil(sample), part = sample % 1;
  return [0, 1].map((axis) => trace[from + axis] + part * (trace[to + axis] - trace[from + axis]));
}

// Radians anticlockwise from the right of the screen, or null if the robot's heading is not known.
function headingAt(scene, robot, time) {
  const headings = scene.headings[robot], trace = scene.traces[robot];
  if (!headings?.length) return null;
  const sample = Math.max(0, Math.min(time / scene.period, headings.length - 1));
  const from = Math.floor(sample), to = Math.ceil(sample), turn = headings[to] - headings[from];
  const moves = trace[2 * from] !== trace[2 * to] || trace[2 * from + 1] !== trace[2 * to + 1];
  // A plan's robot drives forwards, so a turn that takes no step of its own comes first.
  const part = Math.min((sample % 1) * (moves && scene.kind === "plan" ? 5 : 1), 1);
  return headings[from] + part * Math.atan2(Math.sin(turn), Math.cos(turn));
}

// How many of some sorted times have come.
function countUpTo(times, time) {
  let low = 0, high = times.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time + 1e-6) low = middle + 1;
    else high = middle;
  }
  return low;
}

// The stops of the order that a robot is working on, or all of its goals in a plan.
function currentStops(scene, robot, time) {
  const begun = scene.stops.filter((stop) => stop.robot === robot && stop.since <= time);
  const next = begun.find((stop) => stop.done > time) ?? begun.at(-1);
  return begun.filter((stop) => stop.order === next.order && stop.since === next.since);
}

function boundsOf(scene) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  const add = (x, y, room) => {
    if (x - room < box[0]) box[0] = x - room;
    if (y - room < box[1]) box[1] = y - room;
    if (x + room > box[2]) box[2] = x + room;
    if (y + room > box[3]) box[3] = y + room;
  };
  if (scene.map) {
    const { origin: [x, y, yaw], resolution, image } = scene.map;
    const cos = Math.cos(yaw) * resolution, sin = Math.sin(yaw) * resolution;
    for (const u of [0, image.width]) {
      for (const v of [0, image.height]) add(x + u * cos - v * sin, y + u * sin + v * cos, 0);
    }
  }
  const room = 1.4 * scene.radius;
  for (const trace of [...scene.traces, ...(scene.map ? [] : scene.roadmap)]) {
    for (let i = 0; i < trace.length; i += 2) add(trace[i], trace[i + 1], room);
  }
  for (const stop of scene.stops) add(...stop.at, room);
  // On a map, one mistyped place must not shrink all else to a dot.
  for (const place of scene.map ? [] : scene.editor?.places ?? []) add(...place.at, 4 * room);
  return Number.isFinite(box[0]) ? box : [0, 0, 1, 1];
}
