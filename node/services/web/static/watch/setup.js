// Exactly what to enter in xLights and QLC+ for this node.

import { card, fold, h, hint, redraw } from "../core/dom.js";
import { TITLES, address, span, spans } from "../core/words.js";

const MOST_ROWS = 300;
const USUAL_PORTS = { sacn: 5568, artnet: 6454, ddp: 4048 };

const fields = (pairs) =>
  h(
    "dl",
    {},
    pairs.filter(Boolean).map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]),
  );
const sender = (title, where, pairs, note) =>
  h("section", { "aria-label": title }, h("h3", {}, title), where, fields(pairs), note && hint(note));

function xlights({ ip, on, size, channels, firstChannel, universes }) {
  const where = hint("Controllers tab: Discover, then Upload Output. Or Add Ethernet, and enter:");
  if (on.includes("ddp")) {
    const keeps = firstChannel > 1;
    const pairs = [
      ["IP Address", ip],
      ["Protocol", "DDP"],
      ["Channels", channels],
      ["Keep Channel Numbers", keeps ? "on" : "off"],
    ];
    return sender(
      "xLights",
      where,
      pairs,
      `${keeps ? `The controller must start at channel ${firstChannel}. ` : ""}Then switch on Output To Lights.`,
    );
  }
  const { first, last } = universes[on[0]];
  const pairs = [
    ["IP Address", ip],
    ["Protocol", on[0] === "sacn" ? "E131" : "ArtNet"],
    ["Start Universe", first],
    ["Universe Count", last - first + 1],
    ["Channels per Universe", size],
  ];
  return sender("xLights", where, pairs, "Then switch on Output To Lights.");
}

function qlcplus({ ip, on, size, universes }) {
  const protocol = on.find((each) => each !== "ddp");
  if (!protocol) return sender("QLC+", hint("It sends no DDP. Enable sACN or Art-Net in Settings."), []);
  const plugin = protocol === "sacn" ? "E1.31" : "ArtNet";
  const pairs = [
    ["Output", plugin],
    protocol === "sacn" && ["Multicast", "off"],
    ["IP Address", ip],
    [`${plugin} Universe`, universes[protocol].all],
    ["Transmission Mode", "Full"],
  ];
  const where = [
    h("a", { class: "button", href: "/api/v1/qlcplus.qxw", download: true }, "Download a patched workspace"),
    hint("Or, in the Inputs/Outputs tab, for each universe:"),
  ];
  const note = `Use channels 1–${size} of each. An RGB Panel keeps its rows whole: for one, set the node's channels per universe to the rows that fit, such as 480 for rows of 32.`;
  return sender("QLC+", where, pairs, note);
}

function anyOther({ on, size, channels, firstChannel, universes, ports }) {
  const takes = (protocol) =>
    protocol === "ddp"
      ? `channels ${span(firstChannel, firstChannel + channels - 1)}`
      : `universes ${universes[protocol].all}`;
  const port = (protocol) =>
    ports[protocol] === USUAL_PORTS[protocol] ? "" : ` on UDP port ${ports[protocol]}, which is not the usual one`;
  return hint(
    `Any sender: ${on.map((each) => `${TITLES[each]} ${takes(each)}${port(each)}`).join("; ")}. A universe has ${size} channels.`,
  );
}

function patchTable(patch) {
  const headings = ["String", "Pixels", "sACN", "Art-Net", "Addresses", "DDP"];
  const cells = (row) => [
    row.string,
    row.first_pixel ? span(row.first_pixel, row.last_pixel) : "–",
    row.sacn_universe,
    row.artnet_universe,
    span(row.first_address, row.last_address),
    span(row.first_ddp_channel, row.last_ddp_channel),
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

function instructions({ status, plan }) {
  const on = Object.keys(USUAL_PORTS).filter((protocol) => status.inputs[protocol]?.enabled);
  if (!on.length) return hint("Every protocol is switched off. Enable one in Settings.");
  const numbers = (protocol) => status.universes.map((each) => each[protocol]);
  const range = (all) => ({ first: all[0], last: all.at(-1), all: spans(all) });
  const size = plan.channels_per_universe;
  const firstChannel = status.inputs.ddp?.first_channel;
  const facts = {
    ip: address(status),
    on,
    size,
    firstChannel,
    channels: plan.patch.reduce((last, each) => Math.max(last, each.last_ddp_channel), 0) - firstChannel + 1,
    universes: { sacn: range(numbers("sacn")), artnet: range(numbers("artnet")) },
    ports: Object.fromEntries(on.map((protocol) => [protocol, status.inputs[protocol].port])),
  };
  return [
    h("div", { class: "senders" }, xlights(facts), qlcplus(facts)),
    anyOther(facts),
    fold("Where each string starts", () => patchTable(plan.patch)),
  ];
}

function setupCard(wrap, withSignal) {
  const body = h("div", { class: "column" });
  const element = wrap(body);
  return {
    element,
    update(node) {
      element.hidden = node.status.sources.length > 0 !== withSignal;
      redraw(body, [node.status.settings.etag, node.status.addresses], () => instructions(node));
    },
  };
}

/** In full while there is no signal, and folded away once there is. */
export const firstSetup = () => setupCard((body) => card("Point your sender here", body), false);
export const setup = () => setupCard((body) => fold("What to enter in a sender", () => body, { class: "card" }), true);
