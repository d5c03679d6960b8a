// Each output's last minute, fetched once for all the cards that draw it.

import { tryGet } from "../core/http.js";

let [byName, askedFor] = [new Map(), null];

/** Gives what is known now, and fetches anew once for each status. */
export function historyOf({ status, reachable }, name) {
  if (reachable && askedFor !== status) {
    askedFor = status;
    tryGet("history").then((answer) => answer && (byName = new Map(answer.outputs.map((each) => [each.name, each]))));
  }
  return byName.get(name) ?? { fps: [], current_a: [] };
}
