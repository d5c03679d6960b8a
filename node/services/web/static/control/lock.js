// The show lock.

import { act } from "../core/actions.js";
import { button, card, hint, setText } from "../core/dom.js";

export function lock() {
  let locked = false;
  const toggle = button("", () => act("lock", { on: !locked }));
  return {
    element: card(
      "Show lock",
      hint(
        "While locked, the node refuses tests, the master, new settings and changes to files, also after a restart. Senders, playing and Blackout work as ever.",
      ),
      toggle,
    ),
    update({ status }) {
      locked = status.locked;
      setText(toggle, locked ? "Lift the lock" : "Lock for the show");
    },
  };
}
