// The scale bar, and the coordinates under the pointer.

const LONGEST_SCALE = 140; // pixels

function showRuler(view, isGrid, pointer) {
  const most = LONGEST_SCALE / view.scale, power = 10 ** Math.floor(Math.log10(most));
  const fitting = Number((power * ([5, 2].find((n) => n * power <= most) ?? 1)).toPrecision(1));
  const length = isGrid ? Math.max(fitting, 1) : fitting;
  setText("scale", `${length} ${isGrid ? (length === 1 ? "cell" : "cells") : "m"}`);
  byId("scale").style.width = `${length * view.scale}px`;
  if (!pointer) return;
  const [x, y] = view.toWorld(...pointer).map((part) => rounded(part, isGrid ? 0 : 2));
  setText("pointer", isGrid ? `column ${x}, row ${y}` : `x ${x.toFixed(2)}, y ${y.toFixed(2)}`);
}

function rounded(value, decimals) {
  return Number(value.toFixed(decimals)) + 0; // no -0
}
