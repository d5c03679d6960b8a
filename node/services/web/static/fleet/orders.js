// Blackout, a scene and the lock, for all nodes at once.

import { button, card, fill, h, labelled, option, redraw } from "../core/dom.js";
import { attempt } from "../core/toast.js";
import { confirmNodes, roll, tellAll, unconfirmed } from "./members.js";
import { outcomes } from "./outcomes.js";

export function orders() {
  const outcome = h("div", { class: "column", role: "status" });
  const scene = h("select");

  // No dialog comes between a tap and a blackout: the nodes that are confirmed get it at once.
  const order = (path, body, done) =>
    attempt(async () => {
      const nodes = await tellAll(path, body);
      const again = () => attempt(() => confirmNodes(() => order(path, body, done)));
      const confirm = unconfirmed().length > 0 && button("Confirm nodes, and try again…", again, { class: "primary" });
      fill(outcome, outcomes(done, nodes), confirm);
      outcome.scrollIntoView({ block: "nearest" });
    });

  const confirm = button("Confirm the other nodes…", () => attempt(() => confirmNodes(() => fill(outcome))));
  const scenes = h(
    "div",
    { class: "column" },
    labelled("Scene", scene),
    h(
      "div",
      { class: "pair" },
      button("Play on all", () => order("scene", { name: scene.value }, `“${scene.value}” plays at`)),
      button("Stop on all", () => order("scene", {}, "The scene has stopped, and any schedule goes on, at")),
    ),
  );
  const element = card(
    "All nodes",
    h(
      "div",
      { class: "pair" },
      button("Black out all", () => order("blackout", { on: true }, "Blackout is on at"), { class: "large" }),
      button("Lift blackout", () => order("blackout", { on: false }, "Blackout is lifted at"), { class: "large" }),
      button("Lock all", () => order("lock", { on: true }, "The show lock is on at")),
      button("Unlock all", () => order("lock", { on: false }, "The show lock is lifted at")),
    ),
    scenes,
    outcome,
    confirm,
  );
  return {
    element,
    update(node) {
      const nodes = roll(node)?.nodes ?? [];
      const names = [...new Set(nodes.flatMap((each) => each.scenes ?? []))];
      const chosen = scene.value;
      redraw(scene, names, () => names.map((each) => option(each)));
      if (names.includes(chosen)) scene.value = chosen;
      scenes.hidden = !names.length;
      confirm.hidden = !unconfirmed().length || Boolean(outcome.querySelector("button"));
    },
  };
}
