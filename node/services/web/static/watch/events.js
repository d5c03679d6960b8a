// The flight recorder: what has happened lately, and the last seconds of packets.

import { card, h, hint, redraw } from "../core/dom.js";
import { tryGet } from "../core/http.js";

const PERIOD_MS = 2500;
const MOST_SHOWN = 100;
const TONES = { warning: "warn", error: "bad", critical: "bad" };

function row({ time, level, message }) {
  const when = new Date(1000 * time);
  const day =
    when.toDateString() === new Date().toDateString()
      ? ""
      : `${when.toLocaleDateString("en-GB", { day: "numeric", month: "short" })} `;
  return h(
    "li",
    { class: TONES[level.toLowerCase()] },
    h("time", {}, day + when.toLocaleTimeString("en-GB")),
    h("span", {}, message),
  );
}

export function events() {
  const list = h("ol", { class: "events", tabindex: 0, "aria-label": "Events, newest first" });
  const download = h("a", { class: "button", href: "/api/v1/capture.pcap", download: true }, "Download packets");
  let askedAt = -Infinity;
  return {
    element: card("Events", list, download, hint("The last seconds of packets, for Wireshark or pixelnode replay.")),
    async update({ reachable }) {
      if (!reachable || performance.now() - askedAt < PERIOD_MS) return;
      askedAt = performance.now();
      const answer = await tryGet("events");
      if (answer) redraw(list, answer.events.slice(-MOST_SHOWN).reverse(), (newest) => newest.map(row));
    },
  };
}
