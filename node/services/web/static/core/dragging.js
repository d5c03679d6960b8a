// Dragging rows into lists, by finger or mouse. The browser's own drag and drop does not work by touch.

import { h } from "./dom.js";

const START_PX = 4;
const REACH_PX = 36; // how far from a list a row may be let go
const EDGE_PX = 90; // within which the dialog scrolls

/** The list nearest to a point, and the place in it. */
function targetAt(lists, x, y) {
  const distance = (list) => {
    const box = list.getBoundingClientRect();
    return Math.max(box.left - x, x - box.right, box.top - y, y - box.bottom);
  };
  const [list] = lists.filter((each) => distance(each) < REACH_PX).sort((a, b) => distance(a) - distance(b));
  const isAbove = (row) => row.getBoundingClientRect().top + row.offsetHeight / 2 < y;
  return list && { list, place: [...list.children].filter(isAbove).length };
}

/** The handle of a row in a dialog. `onDrop(list, place)` counts places as they were before the move. */
export function grip(label, lists, onDrop) {
  const handle = h("span", { class: "grip", "aria-hidden": "true", onpointerdown: begin });

  function begin(first) {
    if (first.button !== 0) return;
    first.preventDefault();
    handle.setPointerCapture(first.pointerId);
    const [row, dialog, drag] = [handle.closest("li"), handle.closest("dialog"), new AbortController()];
    const [ghost, line] = [h("div", { class: "ghost" }, label), h("div", { class: "landing" })];
    let [at, target, frame] = [first, null, null];

    function draw() {
      const box = dialog.getBoundingClientRect();
      const beyond = (edge) => Math.min(Math.max(edge, 0), EDGE_PX) / 6;
      dialog.scrollBy(0, beyond(at.y - box.bottom + EDGE_PX) - beyond(box.top + EDGE_PX - at.y));
      target = targetAt(lists, at.x, at.y);
      Object.assign(ghost.style, { left: `${at.x + 20}px`, top: `${at.y - 44}px` });
      line.hidden = !target;
      if (target) {
        const { left, width, top } = target.list.getBoundingClientRect();
        const y = target.list.children[target.place - 1]?.getBoundingClientRect().bottom ?? top;
        Object.assign(line.style, { left: `${left}px`, width: `${width}px`, top: `${y}px` });
      }
      frame = requestAnimationFrame(draw);
    }

    const on = (name, listener) => handle.addEventListener(name, listener, { signal: drag.signal });
    on("pointermove", (event) => {
      at = event;
      if (frame || Math.hypot(at.x - first.x, at.y - first.y) < START_PX) return;
      row.classList.add("lifted");
      dialog.append(ghost, line);
      draw();
    });
    const end = (event) => {
      drag.abort();
      cancelAnimationFrame(frame);
      row.classList.remove("lifted");
      [ghost, line].forEach((each) => each.remove());
      target = frame && event.type === "pointerup" && targetAt(lists, event.x, event.y);
      if (target) onDrop(target.list, target.place);
    };
    ["pointerup", "pointercancel", "lostpointercapture"].forEach((name) => on(name, end));
  }
  return handle;
}
