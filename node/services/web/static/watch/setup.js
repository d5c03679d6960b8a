// Exactly what to enter in xLights and QLC+ for this node. The plan's `advice` has the words.

import { card, fold, h, hint, redraw } from "../core/dom.js";
import { address, span } from "../core/words.js";

const MOST_ROWS = 300;

const fields = (pairs) =>
  h(
    "dl",
    {},
    Object.entries(pairs).map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]),
  );

const sender = (title, ip, { how, entries, note }, shortcut) =>
  h(
    "section",
    { "aria-label": title },
    h("h3", {}, title),
    entries.length > 0 && shortcut,
    hint(how),
    entries.map((each) => [fields({ "IP Address": ip, ...each.fields }), each.note && hint(each.note)]),
    note && hint(note),
  );

function patchTable(patch) {
  const headings = ["String", "Pixels", "sACN", "Art-Net", "Addresses", "DDP"];
  const between = (first, last) => (first === null ? "–" : span(first, last));
  const cells = (row) => [
    row.string,
    between(row.first_pixel, row.last_pixel),
    row.sacn_universe ?? "–",
    row.artnet_universe ?? "–",
    between(row.first_address, row.last_address),
    between(row.first_ddp_channel, row.last_ddp_channel),
  ];
  const line = (tag, texts) =>
    h(
      "tr",
      {},
      texts.map((text) => h(tag, {}, text)),
    );
  return [
    h(
      "div",
      { class: "scrolls", tabindex: 0 },
      h(
        "table",
        {},
        line("th", headings),
        patch.slice(0, MOST_ROWS).map((row) => line("td", cells(row))),
      ),
    ),
    patch.length > MOST_ROWS &&
      hint(`And ${patch.length - MOST_ROWS} more rows: pixelnode check --csv writes them all.`),
  ];
}

export function instructions({ status, plan }) {
  if (!Object.keys(status.inputs).length) return hint("Every protocol is switched off. Enable one in Settings.");
  const { reads, xlights, qlcplus } = plan.advice;
  const ip = address(status);
  const workspace = h(
    "a",
    { class: "button", href: "/api/v1/qlcplus.qxw", download: true },
    "Download a patched workspace",
  );
  return [
    h("div", { class: "senders" }, sender("xLights", ip, xlights), sender("QLC+", ip, qlcplus, workspace)),
    reads.length > 0 &&
      h(
        "section",
        { "aria-label": "Any sender" },
        h("h3", {}, "Any sender"),
        reads.map(({ title, text }) => hint(`${title} ${text}.`)),
      ),
    fold("Where each string starts", () => patchTable(plan.patch)),
  ];
}

function setupCard(wrap, withSignal) {
  const body = h("div", { class: "column" });
  const element = wrap(body);
  return {
    element,
    update(node) {
      element.hidden = (node.status.sources.length > 0 || Boolean(node.status.playback)) !== withSignal;
      redraw(body, [node.status.settings.etag, node.status.addresses], () => instructions(node));
    },
  };
}

/** In full while there is no signal, and folded away once there is. */
export const firstSetup = () => setupCard((body) => card("Point your sender here", body), false);
export const setup = () => setupCard((body) => fold("What to enter in a sender", () => body, { class: "card" }), true);
