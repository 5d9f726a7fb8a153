// The words beside the live map.

class LivePanel {
  constructor(scene) {
    this.scene = scene;
    document.title = `${scene.title} · mapfmg live`;
  }

  update({ robots, orders, open_orders, failures, failed, figures, paused, is_final }) {
    const count = robots.length;
    setText("subtitle", `${this.scene.title} · ${count} robot${count === 1 ? "" : "s"}${paused ? " · paused" : ""}`);
    showFigures(is_final ? "Final figures" : "Figures so far", figures);
    showRobots(this.scene.names);
    const rowsOf = (wanted) => robots.filter(({ state }) => state === wanted).map(({ name, message }) => [name, "", message]);
    showCauses("faults", "Faults", rowsOf("fault"));
    showCauses("unheard", "Not heard", rowsOf("unheard"));
    showCauses("failures", "Failed orders", failures.map(({ id, robot, message }) => [id, robot, message]), failed);
    showCauses("open", "Open orders", orders.map(orderRow), open_orders);
  }

  show(time, followed) {
    const robot = this.scene.robots[followed];
    byId("followed").hidden = !robot;
    if (!robot) return;
    const { state, waiting_for, message, orders } = robot;
    const parts = [ROBOT_STATES[state]?.label ?? state, waiting_for && `behind ${waiting_for}`, message, orders.join(", ")];
    setText("followed", parts.filter(Boolean).join(" · "));
  }
}

function orderRow({ id, state, robot, picks_done, picks, priority, awaiting, message }) {
  const causes = [priority && `priority ${priority}`, awaiting && `awaits confirmation at ${awaiting}`, message];
  return [id, robot ? `${robot} · ${picks_done} / ${picks}` : state, causes.filter(Boolean).join(" · ")];
}
