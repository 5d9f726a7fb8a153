// The words beside a replay.

const LATEST_STOPS = 7;
const MOST_FAILURES = 200; // those nearest to the time shown

function clockText(seconds) {
  const whole = Math.floor(seconds + 1e-6), two = (n) => String(n).padStart(2, "0");
  const minutes = Math.floor(whole / 60);
  return `${minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${two(minutes % 60)}`}:${two(whole % 60)}`;
}

class ReplayPanel {
  constructor(scene) {
    this.scene = scene;
    const count = scene.names.length;
    document.title = `${scene.title} · mapfmg replay`;
    setText("subtitle", `${scene.title} · ${count} robot${count === 1 ? "" : "s"}`);
    setText("picks-label", scene.kind === "run" ? "Picks" : "Goals");
    showFigures(scene.figures.length ? "Final figures" : "", scene.figures);
    showRobots(scene.names);
    byId("orders-row").hidden = scene.kind !== "run";
    byId("transport").hidden = scene.duration === 0;
    byId("scrub").max = scene.duration;
  }

  show(time, followed) {
    const { scene } = this;
    byId("scrub").value = time;
    byId("scrub").ariaValueText = clockText(time);
    setText("clock", `${clockText(time)} / ${clockText(scene.duration)}`);
    this.count("picks", scene.pickTimes, time);
    this.count("orders", scene.completions, time, scene.orders);
    // All are listed from the start, so that none is missed. Those still to come are faint.
    const failed = countUpTo(scene.failureTimes, time);
    if (failed !== this.failed) this.failures((this.failed = failed));
    const served = countUpTo(scene.stopTimes, time);
    if (followed < 0) {
      const latest = scene.stops.slice(Math.max(0, served - LATEST_STOPS), served).reverse();
      this.list(served ? "Last served" : "", latest, time, true);
    } else {
      const stops = currentStops(scene, followed, time);
      this.list(stops[0]?.order || (stops.length ? "Goals" : "Idle"), stops, time, false);
    }
  }

  failures(failed) {
    const { failures } = this.scene, first = Math.max(0, Math.min(failed, failures.length - MOST_FAILURES / 2) - MOST_FAILURES / 2);
    const rows = failures.slice(first, first + MOST_FAILURES).map(({ order, robot, time, message }, i) => (
      [order, `${robot} ${clockText(time)}`.trim(), message, first + i >= failed]));
    showCauses("failures", "Failed orders", rows, failures.length);
  }

  count(id, times, time, total = times.length) {
    const done = countUpTo(times, time);
    setText(id, `${done} / ${total}`);
    byId(`${id}-bar`).value = done / Math.max(total, 1);
  }

  list(title, stops, time, withRobots) {
    const { names, colours } = this.scene;
    const rows = stops.map((stop) => [stop.label, stop.robot, stop.done <= time + 1e-6]);
    const key = JSON.stringify([title, rows]);
    if (key === this.listed) return;
    this.listed = key;
    setText("stops-title", title);
    byId("stops").replaceChildren(...rows.map(([label, robot, isDone]) => {
      const row = element("li", "");
      row.append(element("span", label), element("small", withRobots ? names[robot] : ""));
      row.classList.toggle("done", isDone);
      row.style.setProperty("--colour", colours[robot]);
      return row;
    }));
  }
}
