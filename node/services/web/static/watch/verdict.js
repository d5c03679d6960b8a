// The first thing on the page: is it lit, and if not, why?

import { h, setText } from "../core/dom.js";
import { titleOf } from "../core/playable.js";
import { TITLES, count, names } from "../core/words.js";
import { STATES, statesOf } from "./state.js";

function judge(node) {
  const { status, plan, reachable } = node;
  if (!reachable)
    return ["bad", "No contact", "Check the node's power and cable, and that this device is on its network."];
  const states = statesOf(node);
  const worst = Object.values(STATES).find((state) => states.includes(state));
  const those = status.outputs.filter((_, index) => states[index] === worst).map((output) => output.name);
  // One black output among lit ones is a look, and no trouble.
  if (worst === STATES.lit || (worst === STATES.black && states.includes(STATES.lit)))
    return ["good", "Lit", summary(status, plan)];
  const all = those.length === states.length;
  const word = worst.dark ? "Dark" : worst.label;
  return [worst.tone, all ? word : `${word}: ${names(those)}`, why(worst, status)];
}

const ownShow = ({ item, paused }) => `The node ${paused ? "has paused" : "is playing"} ${titleOf(item)} by itself`;
const heldScene = (held) => `A button or an editor holds the scene ${held.at(-1)}`;

function why(state, { sources, playback, held }) {
  if (state === STATES.black && held.length) return `${heldScene(held)}, and that is black here.`;
  if (state === STATES.black && playback?.in_control) return `${ownShow(playback)}, and that is black here.`;
  return state === STATES.unfed && !sources.length
    ? "Nothing is sending to this node yet. If your sender is on, compare its universes with those below."
    : state.why;
}

function summary(status, plan) {
  const pixels = status.outputs.reduce((sum, output) => sum + output.pixels, 0);
  const dmx = status.outputs.filter((output) => output.slots).length;
  const rig = [
    pixels && `${count(pixels, "pixel")} on ${count(status.outputs.length - dmx, "output")}`,
    dmx && count(dmx, "DMX output"),
  ];
  const senders = status.sources
    .filter((each) => each.in_control)
    .map((each) => `${each.name || each.address} (${TITLES[each.protocol]})`);
  return [
    `${rig.filter(Boolean).join(" and ")}${senders.length ? `, from ${names(senders)}` : ""}.`,
    status.held.length > 0 && `${heldScene(status.held)}.`,
    status.playback?.in_control && `${ownShow(status.playback)}.`,
    status.master.level < 100 && `The master is at ${status.master.level}%.`,
    plan.outputs.every((output) => output.driver === "virtual") && "Virtual outputs light only this page.",
  ]
    .filter(Boolean)
    .join(" ");
}

export function verdict() {
  const [headline, reason] = [h("h2"), h("p")];
  const element = h(
    "section",
    { role: "status", "aria-label": "Verdict" },
    h("span", { class: "lamp" }),
    h("div", {}, headline, reason),
  );
  return {
    element,
    update(node) {
      const [tone, title, text] = judge(node);
      element.className = `verdict ${tone}`;
      setText(headline, title);
      setText(reason, text);
    },
  };
}
