// The frame around the chosen prop, by which it is moved, resized and rotated: by finger, mouse or arrow keys.

import { button, h } from "../core/dom.js";
import { placer } from "./strings.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const STEP_PX = 4;
const SNAP = { every: 45, within: 4 }; // degrees

const rounded = (number) => Math.round(100 * number) / 100;
const wrapped = (degrees) => ((Math.round(degrees) + 540) % 360) - 180;

/** `chosen()` gives the prop, if any. `onChange(isDone)` follows each change of its table, and `pick` a touch. */
export function handles(view, { chosen, pick, onChange }) {
  const handle = (kind, label, sign) =>
    button(sign, () => {}, { class: `handle ${kind}`, "aria-label": `${label}, with the arrow keys` });
  const [mover, sizer, turner] = [handle("move", "Move", ""), handle("size", "Resize", "⤡"), handle("turn", "Rotate", "↻")];
  const frame = h("div", { class: "frame", hidden: true }, mover, sizer, turner);
  view.element.append(frame);

  // Each takes the table as it was and a way in the display, and gives the keys that change.
  const move = ({ x, y }, dx, dy) => ({ x: rounded(x + dx), y: rounded(y + dy) });
  function resize(table, dx, dy) {
    const [along, down] = placer({ x: 0, y: 0, width: 1, height: 1, rotation: -table.rotation })(dx, dy);
    const width = rounded(Math.max(0, table.width + along));
    const height = table.shape === "line" ? table.height : rounded(Math.max(0, table.height + down));
    const [x, y] = placer({ ...table, width: 1, height: 1 })((width - table.width) / 2, (height - table.height) / 2);
    return { width, height, x: rounded(x), y: rounded(y) }; // the opposite corner stays
  }
  function rotate({ x, y, rotation }, dx, dy, [fromX, fromY]) {
    const turned = Math.atan2(fromY + dy - y, fromX + dx - x) - Math.atan2(fromY - y, fromX - x);
    const degrees = rotation + (turned * 180) / Math.PI;
    const snapped = SNAP.every * Math.round(degrees / SNAP.every);
    return { rotation: wrapped(Math.abs(degrees - snapped) <= SNAP.within ? snapped : degrees) };
  }

  function inDisplay({ clientX, clientY }) {
    const [{ left, top }, { x, y, scale }] = [view.element.getBoundingClientRect(), view.view];
    return [(clientX - left - x) / scale, (clientY - top - y) / scale];
  }

  view.element.addEventListener("pointerdown", (down) => {
    const change = down.target === sizer ? resize : down.target === turner ? rotate : move;
    const touched = change === move ? (view.propAt(down) ?? (down.target === mover && chosen())) : chosen();
    if (!touched || down.button || !down.isPrimary) return;
    if (touched !== chosen()) pick(touched);
    const [before, from, dragging] = [{ ...touched.table }, inDisplay(down), new AbortController()];
    const on = (name, listener) => view.element.addEventListener(name, listener, { signal: dragging.signal });
    view.element.setPointerCapture(down.pointerId);
    on("pointermove", (event) => {
      if (event.pointerId !== down.pointerId) return;
      const [x, y] = inDisplay(event);
      Object.assign(touched.table, change(before, x - from[0], y - from[1], from));
      onChange(false);
    });
    on("lostpointercapture", ({ target }) => {
      if (target !== view.element) return;
      dragging.abort();
      onChange(true);
    });
  });

  frame.addEventListener("keydown", (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    const { table } = chosen();
    const [across, down] = ARROWS[event.key].map((each) => each * (event.shiftKey ? 5 : 1));
    const way = [across, down].map((each) => (each * STEP_PX) / view.view.scale);
    if (event.target === turner) table.rotation = wrapped(table.rotation + 3 * (across + down));
    else Object.assign(table, (event.target === sizer ? resize : move)(table, ...way));
    onChange(true);
  });

  /** Puts the frame where the prop is now. */
  return function follow() {
    const [table, { x, y, scale }] = [chosen()?.table, view.view];
    frame.hidden = !table;
    if (!table) return;
    Object.assign(frame.style, {
      left: `${x + scale * table.x}px`,
      top: `${y + scale * table.y}px`,
      width: `${scale * table.width}px`,
      height: `${scale * table.height}px`,
      rotate: `${table.rotation}deg`,
    });
  };
}
