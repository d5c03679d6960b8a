// Who is sending, and which universes arrive. Both may run to thousands, so both are summed up.

import { card, h, hint, redraw } from "../core/dom.js";
import { titleOf } from "../core/playable.js";
import { TITLES, count, spans } from "../core/words.js";

const MOST_SOURCES = 12;
const MOST_CELLS = 64;

function describe({ name, address, protocol, rate_hz, priority, synced, gaps, in_control }) {
  const facts = [
    TITLES[protocol],
    name && address,
    `${Math.round(rate_hz)} Hz`,
    `priority ${priority}`,
    synced && "in sync",
    gaps && count(gaps, "gap"),
  ];
  return { title: name || address, facts: facts.filter(Boolean).join(" · "), in_control };
}

function describeOwn({ name, in_control }) {
  return { title: "This node", facts: `Plays ${titleOf(name)}`, in_control };
}

const describeHeld = (name) => ({ title: "This node", facts: `Holds ${name} above every console`, in_control: true });

function drawSources({ shown, more }) {
  const row = ({ title, facts, in_control }) =>
    h(
      "li",
      {},
      h(
        "div",
        { class: "heading" },
        h("strong", {}, title),
        h("span", { class: `badge ${in_control ? "good" : "idle"}` }, in_control ? "In control" : "Standing by"),
      ),
      hint(facts),
    );
  return shown.length
    ? [h("ul", { class: "rows" }, shown.map(row)), more > 0 && hint(`And ${more} more.`)]
    : hint("Nothing is sending to the node's channels.");
}

function sumUp({ universes, sources, inputs }) {
  const uses = (protocol) => sources.some((source) => source.protocol === protocol);
  const byUse = !uses("sacn") && (uses("artnet") || !inputs.sacn?.enabled) ? ["artnet", "sacn"] : ["sacn", "artnet"];
  const [protocol, other] = universes.some((each) => each[byUse[0]] !== null) ? byUse : byUse.reverse();
  // A universe that one protocol does not reach has only the other's number.
  const numbers = (some, key) => spans(some.map((each) => each[key]).sort((a, b) => a - b));
  const listed = (some) => {
    const own = some.filter((each) => each[protocol] !== null);
    const others = some.filter((each) => each[protocol] === null && each[other] !== null);
    return [numbers(own, protocol), others.length && `${TITLES[other]} ${numbers(others, other)}`]
      .filter(Boolean)
      .join("; ");
  };
  // One DDP sender may have two ranges in a universe.
  const senders = ({ streams }) => new Set(streams.map((each) => `${each.protocol} ${each.address} ${each.name}`)).size;
  const cell = (each) => [each[protocol] ?? `${TITLES[other]} ${each[other] ?? "–"}`, senders(each)];
  const missing = universes.filter((each) => !each.streams.length);
  return {
    protocol,
    total: universes.length,
    arriving: universes.length - missing.length,
    missing: listed(missing),
    shared: listed(universes.filter((each) => senders(each) > 1)),
    cells: universes.length <= MOST_CELLS ? universes.map(cell) : [],
  };
}

function drawUniverses({ protocol, total, arriving, missing, shared, cells }) {
  const cell = ([number, senders]) => h("span", { class: ["idle", "good"][senders] ?? "info" }, number);
  return [
    h(
      "p",
      {},
      `${arriving} of ${count(total, "universe")} arriving `,
      h("span", { class: "hint" }, `(${TITLES[protocol]} numbers)`),
    ),
    cells.length > 0 && h("div", { class: "cells", "aria-hidden": "true" }, cells.map(cell)),
    missing && hint(`Missing: ${missing}.`),
    shared && hint(`More than one sender: ${shared}.`),
  ];
}

export function sources() {
  const [senders, universes] = [h("div"), h("div", { class: "universes" })];
  return {
    element: card("Sources", senders, universes),
    update({ status }) {
      const sorted = [...status.sources].sort((a, b) => b.in_control - a.in_control);
      const own = [...status.held.map(describeHeld), ...(status.playback ? [describeOwn(status.playback)] : [])];
      const shown = [...own, ...sorted.slice(0, MOST_SOURCES).map(describe)];
      redraw(senders, { shown, more: sorted.length - MOST_SOURCES }, drawSources);
      universes.hidden = shown.length > 0 && sorted.every((source) => source.protocol === "ddp");
      redraw(universes, sumUp(status), drawUniverses);
    },
  };
}
