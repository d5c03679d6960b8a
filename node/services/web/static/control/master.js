// The master dimmer, blackout and identify.

import { act } from "../core/actions.js";
import { button, card, h, hint, setText } from "../core/dom.js";

const SETTLE_MS = 1500; // a status that was asked for before a move must not pull the fader back

export function master() {
  let [status, sending, movedAt] = [null, false, -Infinity];
  const fader = h("input", { type: "range", min: 0, max: 100, "aria-label": "Master dimmer", oninput: move });
  const level = h("strong", { class: "level" });
  const desk = hint();
  const blackout = button("Blackout", () => act("master", { blackout: !status.master.blackout }), {
    class: "large warn",
  });
  const identify = button("Identify", () => act("identify", { on: status.test?.pattern !== "identify" }), {
    class: "large info",
  });
  const controls = h(
    "div",
    { class: "column" },
    h("div", { class: "fader" }, fader, level),
    desk,
    h("div", { class: "pair" }, blackout, identify),
  );

  function showLevel() {
    setText(level, `${fader.value}%`);
    fader.style.setProperty("--level", `${fader.value}%`);
  }

  /** One request at a time, and the newest position wins. */
  async function move() {
    showLevel();
    if (sending) return;
    sending = true;
    for (let sent = null; sent !== fader.value; ) {
      sent = fader.value;
      if (!(await act("master", { level: Number(sent) }))) break;
      movedAt = performance.now();
    }
    sending = false;
  }

  return {
    element: card("Master", controls),
    update(node) {
      status = node.status;
      fader.disabled = identify.disabled = status.locked;
      if (!sending && performance.now() - movedAt > SETTLE_MS) fader.value = status.master.level;
      showLevel();
      desk.hidden = status.dimmer_percent === 100;
      setText(desk, `This comes on top of the patched dimmer, which is at ${Math.round(status.dimmer_percent)}%.`);
      blackout.ariaPressed = status.master.blackout;
      identify.ariaPressed = status.test?.pattern === "identify";
    },
  };
}
