// Tests a prop or a string at a tap, and tells which pixel a walk has reached.

import { act, stopTest } from "../core/actions.js";
import { button, h, setText } from "../core/dom.js";
import { announce, node } from "../core/node.js";
import { pictures } from "../watch/live.js";
import { idOf } from "./strings.js";

/** What a tap shows. */
export const tap = { pattern: "white" };
let tested = null; // what this page last started

const keyOf = (strings) => strings.map(idOf).join("\n");
const sorted = (names) => JSON.stringify([...new Set(names)].sort());

/** The strings under test, unless the test is not this page's. */
export function testedStrings() {
  const { test } = node.status;
  const isMine = tested && test?.pattern === tested.pattern && sorted(test.outputs) === tested.outputs;
  if (!isMine && tested?.isSeen) tested = null;
  if (isMine) tested.isSeen = true;
  return isMine ? tested.strings : null;
}

export const isTested = (strings) => keyOf(testedStrings() ?? []) === keyOf(strings);

export async function startTest(strings, pattern = tap.pattern, pixel = undefined) {
  if (!(await act("test", { pattern, strings: strings.map(idOf), pixel }))) return;
  tested = { strings, pattern, outputs: sorted(strings.map((each) => each.output)) };
  announce();
}

export const toggleTest = (strings) => (isTested(strings) ? stopTest() : startTest(strings));

/** The first lit pixel of some strings: its string, and its number there and among them all, from 1. */
function litIn(strings) {
  let before = 0;
  for (const string of strings) {
    const levels = pictures.get(string.output)?.rgb.subarray(3 * string.first, 3 * (string.first + string.pixels));
    const own = Math.floor((levels?.findIndex(Boolean) ?? -1) / 3) + 1;
    if (own) return { string, own, number: before + own };
    before += string.pixels;
  }
  return null;
}

/** Shown during a walk. `stringsNow()` gives all the node's strings. */
export function walkReadout(stringsNow) {
  const [number, where] = [h("strong"), h("span", { class: "hint" })];
  const said = h("p", { "aria-atomic": true }, number, " ", where);
  let [lit, chain, held] = [null, [], null];

  function step(by) {
    const pixels = chain.reduce((sum, each) => sum + each.pixels, 0);
    held = (((lit?.number ?? 1) - 1 + by + pixels) % pixels) + 1;
    return startTest(chain, "walk", held);
  }
  function holdOrGo() {
    if (!held) return step(0);
    held = null;
    return startTest(chain, "walk");
  }
  const hold = button("Hold", holdOrGo);
  const steps = [button("−", () => step(-1), { "aria-label": "One pixel back" }), hold, button("+", () => step(1), { "aria-label": "One pixel on" })];
  const element = h("div", { class: "walked", role: "group", "aria-label": "Walk", hidden: true }, said, h("div", { class: "row" }, steps));

  /** Gives the lit pixel, if any. */
  function draw() {
    const { test } = node.status;
    element.hidden = test?.pattern !== "walk";
    if (element.hidden) return (lit = held = null);
    // On several outputs at once, the longest has every number.
    const longest = node.plan.outputs.filter(({ name }) => test.outputs.includes(name)).sort((a, b) => b.pixels - a.pixels)[0];
    const strings = testedStrings() ?? stringsNow().filter(({ output }) => output === longest?.name);
    if (keyOf(strings) !== keyOf(chain)) [chain, held] = [strings, null];
    lit = litIn(chain) ?? lit;
    said.ariaLive = held ? "polite" : "off"; // 30 numbers a second cannot be spoken
    setText(hold, held ? "Walk on" : "Hold");
    if (!lit) return null;
    const { name, output } = lit.string;
    setText(number, `Pixel ${lit.number}`);
    setText(where, `${chain.length > 1 ? `is pixel ${lit.own} ` : ""}of ${name}${name === output ? "" : `, on ${output}`}`);
    return lit;
  }
  return { element, draw };
}
