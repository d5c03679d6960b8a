// xLights' Upload Output: the window that lets it in, and what became of each, since xLights always says "done".

import { act, changeSettings } from "../core/actions.js";
import { button, card, h, hint, redraw, setText } from "../core/dom.js";
import { node } from "../core/node.js";
import { attempt } from "../core/toast.js";
import { clock } from "../core/words.js";
import { definition } from "../xlights/definition.js";

const XLIGHTS_PORT = 80;

/** Behind a proxy or Docker's port mapping, the address of this page is the better witness. */
const isOnPort80 = (status) =>
  status.settings.web_port === XLIGHTS_PORT || (location.protocol === "http:" && !location.port);

function moveToPort80() {
  const body = [{ path: ["web", "port"], value: XLIGHTS_PORT }];
  return attempt(() => changeSettings("PATCH", "config", { body, etag: node.status.settings.etag }));
}

const PIXEL_PORTS = "In xLights, port 1 is the first pixel output under Settings, and so on down the table.";
const SERIAL_PORTS = "Serial port 1 is the first DMX output.";

function row({ time, address, accepted, message, notes, count }) {
  const when = new Date(1000 * time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "medium" });
  return h(
    "li",
    { class: accepted ? "good" : "bad" },
    h("p", {}, h("strong", {}, accepted ? "Accepted" : "Refused", count > 1 && ` ${count} times`, ". "), message),
    notes.map((note) => h("p", { class: "note" }, note)),
    hint(`${when}, from ${address}`),
  );
}

export function xlights() {
  let isOpen = false;
  const [wrongPort, state, ports] = [h("p"), h("p"), hint()];
  const move = button("Move to port 80", moveToPort80);
  const toggle = button("", () => act("xlights/window", { on: !isOpen }));
  const list = h("ol", { class: "uploads", "aria-label": "Uploads, newest first" });
  return {
    element: card("Upload from xLights", definition(), wrongPort, move, state, toggle, ports, list),
    update({ status }) {
      const { allow_upload, window_seconds_left, uploads } = status.xlights;
      const port = status.settings.web_port;
      isOpen = window_seconds_left > 0;
      move.hidden = isOnPort80(status);
      setText(wrongPort, move.hidden ? "" : `xLights uploads only to port 80, and this node is on ${port}.`);
      if (status.locked) setText(state, "Uploads are refused while the node is locked.");
      else if (isOpen) setText(state, `Press Upload Output in xLights. ${clock(window_seconds_left)} left.`);
      else if (allow_upload) setText(state, "Uploads are always allowed, by xlights.allow_upload.");
      else setText(state, "xLights has no access code, so its uploads are refused until you allow them.");
      setText(toggle, isOpen ? "Stop allowing uploads" : "Allow uploads for 10 minutes");
      toggle.disabled = status.locked && !isOpen;
      setText(ports, status.outputs.some(({ slots }) => slots > 0) ? `${PIXEL_PORTS} ${SERIAL_PORTS}` : PIXEL_PORTS);
      redraw(list, uploads, () => uploads.map(row));
    },
  };
}
