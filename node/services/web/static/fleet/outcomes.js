// What came of something that was asked of all nodes.

import { h, hint } from "../core/dom.js";
import { count } from "../core/words.js";

export const remarkRow = ({ message, remedy }) => h("li", {}, h("div", {}, h("p", {}, message), hint(remedy)));

/** `done` goes before the number of nodes, as in "Blackout is on at". */
export function outcomes(done, nodes) {
  const failed = nodes.filter(({ problem }) => problem);
  const share = failed.length ? `${nodes.length - failed.length} of ` : "";
  const rows = failed.map(({ name, problem }) => remarkRow({ ...problem, message: `${name}: ${problem.message}` }));
  return [
    h("div", { class: `notice ${failed.length ? "warn" : "good"}` }, h("p", {}, `${done} ${share}${count(nodes.length, "node")}.`)),
    failed.length > 0 && h("ul", { class: "findings" }, rows),
  ];
}
