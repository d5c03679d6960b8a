// The buttons for the rows that are ticked.

import { button, h, setText } from "../core/dom.js";
import { attempt } from "../core/toast.js";
import { count } from "../core/words.js";
import { loadMachine } from "./port_picker.js";
import { duplicate, move, remove } from "./rows.js";

/** `chosen()` gives their tables. `changed` is told when the rows are no longer the same. */
export function tools(editing, chosen, edit, changed) {
  const what = h("p", { role: "status" });
  const tool = (label, action, name) => button(label, action, { class: "quiet", "aria-label": name });
  const copy = () =>
    attempt(async () => {
      const machine = await loadMachine();
      changed({ select: chosen().map((table) => duplicate(editing, table, machine)) });
    });
  const shift = (step) => () => {
    move(editing, chosen(), step);
    changed();
  };
  const erase = () => {
    chosen().forEach((table) => remove(editing, table));
    changed({ select: [] });
  };
  const element = h(
    "div",
    { class: "notice toolbar idle", role: "group", "aria-label": "Ticked rows", hidden: true },
    what,
    h(
      "div",
      { class: "row" },
      tool("Edit", () => edit(chosen())),
      tool("Duplicate", copy),
      tool("↑", shift(-1), "Move up"),
      tool("↓", shift(1), "Move down"),
      tool("Delete", erase),
    ),
  );
  return {
    element,
    update() {
      const [tables, isOutput] = [chosen(), editing.outputs.includes(chosen()[0])];
      element.hidden = !tables.length;
      setText(what, count(tables.length, isOutput ? "output" : "string"));
    },
  };
}
