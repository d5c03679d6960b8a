// The ways into the guide, and the access code that this browser holds.

import { isRemembered, keepCode, ownCode, rememberTick, whereIsTheCode } from "../core/access.js";
import { button, card, fold, h, hint, redraw } from "../core/dom.js";
import { announce } from "../core/node.js";
import { toast } from "../core/toast.js";
import { isPlaceholder } from "./finish.js";

const toGuide = (label, kind) => button(label, () => location.assign("#guide"), { class: kind });

export function invitation() {
  const element = card(
    "No pixels are set up yet",
    hint("The guide finds your pixels' chip, colour order and length by asking what is lit."),
    toGuide("Set up my pixels", "primary large"),
  );
  return { element, update: ({ plan }) => (element.hidden = !isPlaceholder(plan.outputs)) };
}

export function guideCard() {
  const start = toGuide("Start the guide");
  const about = hint("Adds an output by asking what is lit.");
  return { element: card("Set-up guide", about, start), update: ({ status }) => (start.disabled = status.locked) };
}

function remembering() {
  const choice = rememberTick(isRemembered());
  choice.control.addEventListener("change", () => keepCode(ownCode(), choice.control.checked));
  return choice;
}

const codeText = () => h("strong", { class: "own-code", translate: "no" }, ownCode().toUpperCase());

/** For whoever has just claimed the node. */
export const newCode = () =>
  ownCode() &&
  h(
    "section",
    { class: "claimed good", tabindex: -1, "aria-labelledby": "guide:code" },
    h("p", { id: "guide:code" }, "The node is yours. Write down its access code: ", codeText()),
    remembering(),
  );

export function codeCard() {
  const body = h("div", { class: "column", tabindex: -1 });
  function forget() {
    keepCode(null);
    announce();
    body.focus();
    toast("This browser has forgotten the access code.");
  }
  const draw = ([code]) => [
    code
      ? [fold("Show the access code", codeText), remembering(), button("Forget the code", forget)]
      : h("p", {}, "It does not have the access code, and asks for it at your first change."),
    whereIsTheCode(),
  ];
  return { element: card("This browser", body), update: () => redraw(body, [ownCode()], draw) };
}
