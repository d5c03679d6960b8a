// What the schedule will play, as the node works it out.

import { tryGet } from "../core/http.js";
import { announce, node } from "../core/node.js";
import { addDays } from "./times.js";

const PERIOD_MS = 15000;

/** Gives a function that gives the newest answer to a query, or null until there is one. */
function follower() {
  let [answer, asked, askedAt] = [null, null, -Infinity];
  return (query) => {
    const key = [query, node.status.settings.etag, changes].join();
    if (node.reachable && (key !== asked || performance.now() - askedAt > PERIOD_MS)) {
      [asked, askedAt] = [key, performance.now()];
      tryGet(`schedule?${query}`).then((news) => {
        if (!news || key !== asked) return;
        answer = { ...news, query };
        announce();
      });
    }
    return answer;
  };
}

let changes = 0;
const [coming, shown] = [follower(), follower()];

export const clockWasSet = () => changes++;

/** The node's clock and time zone, and the slots from today on. */
export const today = () => coming("days=8");

/** The slots of seven days, with those of the day before, which may run past midnight. */
export function slotsFrom(day) {
  const query = `from=${addDays(day, -1)}&days=8`;
  const answer = shown(query);
  return answer?.query === query ? answer.slots : null;
}
