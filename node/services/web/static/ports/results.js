// What the plan makes of an output or a string, in the words of the port table.

import { amps, span } from "../core/words.js";

const partsOf = (result) => (result.dmx ? [result.dmx] : (result.strings ?? [result]));

/** Joins parts that follow each other. Each run is [first, last]. */
function runsOf(parts, follows) {
  const runs = [];
  for (const part of parts) {
    if (runs.length && follows(runs.at(-1)[1], part)) runs.at(-1)[1] = part;
    else runs.push([part, part]);
  }
  return runs;
}

const listed = (texts) => texts.slice(0, 2).join(", ") + (texts.length > 2 ? ", …" : "");
const isNext = (before, part) => before.channels && part.channels?.[0] === before.channels[1] + 1;

/** Such as "1/1 – 2/510": universe and address, in the numbering of `protocol`, "sacn" or "artnet". */
export function universesOf(result, protocol) {
  const reached = partsOf(result).filter(({ ends }) => ends.every((end) => end[protocol] !== null));
  const follows = ({ ends: [, last], channels_per_universe: size }, { ends: [first] }) =>
    (first[protocol] - last[protocol]) * size + first.address === last.address + 1;
  const text = (end) => `${end[protocol]}/${end.address}`;
  return listed(runsOf(reached, follows).map(([first, last]) => `${text(first.ends[0])} – ${text(last.ends[1])}`)) || "none";
}

export function channelsOf(result) {
  const runs = runsOf(partsOf(result).filter((part) => part.channels), isNext);
  return listed(runs.map(([first, last]) => span(first.channels[0], last.channels[1]))) || "none";
}

export const rateOf = ({ max_fps }) => (max_fps === undefined ? "" : `${Math.floor(max_fps)} fps`);

export function currentOf({ dmx, worst_case_a, max_current_a }) {
  if (dmx) return "";
  return `${amps(worst_case_a)} A${max_current_a && max_current_a < worst_case_a ? `, limit ${max_current_a}` : ""}`;
}

export const summaryOf = (result, protocol) =>
  [`Universes ${universesOf(result, protocol)}`, rateOf(result), currentOf(result)].filter(Boolean).join(" · ");
