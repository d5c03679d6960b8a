// Draws a DMX output's levels: a cell for each slot, with its address and its level from 0 to 255.

import { h, setText } from "../core/dom.js";

const FEWEST_SHOWN = 16;

/** It shows the slots up to the highest that has been above 0, so that a few pars do not fill the page. */
export function levels(name, slots) {
  const list = h("ol", { class: "levels", "aria-label": `Levels of ${name}`, tabindex: 0 });
  const note = h("p", { class: "hint" });
  const cells = [];

  function draw(values) {
    const used = Math.max(FEWEST_SHOWN, (values?.findLastIndex(Boolean) ?? -1) + 1);
    while (cells.length < Math.min(used, slots)) {
      const value = h("strong");
      const cell = h("li", {}, h("small", {}, String(cells.length + 1)), " ", value);
      cells.push({ cell, value });
      list.append(cell);
    }
    cells.forEach((each, slot) => {
      const level = values?.[slot] ?? 0;
      if (level === each.level) return;
      each.level = level;
      setText(each.value, String(level));
      each.cell.style.setProperty("--level", `${level / 2.55}%`);
    });
    note.hidden = cells.length === slots;
    setText(note, `Slots from ${cells.length + 1} on are at 0.`);
  }
  return { element: h("div", {}, list, note), draw };
}
