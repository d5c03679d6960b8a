// Each shared supply's load.

import { card, h, keepRows } from "../core/dom.js";
import { amps, names } from "../core/words.js";
import { gauge } from "./gauge.js";
import { historyOf } from "./history.js";

function row({ supply: { name, outputs } }) {
  const load = gauge(`Supply ${name}`);
  return {
    element: h(
      "div",
      {},
      h("p", {}, name, " ", h("span", { class: "hint" }, `feeds ${names(outputs) || "nothing"}`)),
      load.element,
    ),
    update({ node, supply }) {
      const each = outputs.map((output) => historyOf(node, output).current_a);
      const seconds = Math.max(0, ...each.map((series) => series.length));
      load.update({
        text: `${amps(supply.current_a)} A`,
        note: `of ${supply.max_current_a} A, estimated`,
        limit: supply.max_current_a,
        history: Array.from({ length: seconds }, (_, at) =>
          each.reduce((sum, series) => sum + (series.at(at - seconds) ?? 0), 0),
        ),
        pressed: supply.current_a >= 0.95 * supply.max_current_a,
      });
    },
  };
}

export function supplies() {
  const list = h("div", { class: "column" });
  const element = card("Supplies", list);
  return {
    element,
    update(node) {
      element.hidden = !node.status.supplies.length;
      const items = node.status.supplies.map((supply) => ({ node, supply }));
      keepRows(list, items, ({ supply }) => JSON.stringify([supply.name, supply.outputs]), row);
    },
  };
}
