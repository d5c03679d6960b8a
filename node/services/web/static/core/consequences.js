// Shows what a save will do, and asks.

import { formDialog } from "./dialog.js";
import { h, hint } from "./dom.js";
import { Refusal } from "./http.js";
import { count } from "./words.js";

const MOST_MOVES = 12;

const part = (title, ...content) => h("div", { class: "part" }, h("h3", {}, title), content);

const move = ({ output, string, before, after }) =>
  h(
    "li",
    {},
    h("strong", {}, string && string !== output ? `${string}, on ${output}` : output),
    h("span", { class: "was" }, h("span", {}, "from "), before),
    h("span", {}, h("span", {}, "to "), after),
  );

function moved({ moves, move_count }) {
  const noun = moves.some(({ string }) => string) ? "string" : "output";
  return part(
    `${count(move_count, noun)} ${move_count === 1 ? "gets another address" : "get other addresses"}`,
    h("ul", { class: "moves" }, moves.slice(0, MOST_MOVES).map(move)),
    move_count > MOST_MOVES && hint(`And ${move_count - MOST_MOVES} more.`),
  );
}

function choice(label, meaning, checked) {
  const input = h("input", { type: "radio", name: "addresses", checked });
  return h("label", { class: "tick" }, input, h("span", {}, label, h("span", { class: "hint" }, meaning)));
}

/** Of an answer of config/check. Gives { keeps }: whether to keep the addresses. If the user cancels, it throws. */
export function agree({ changes, consequences }, { title, verb = "Save", canKeep }) {
  const keep = choice("Keep the old addresses", "The sender needs no change for these.", true);
  const content = [
    consequences.warnings.map(({ message, remedy }) =>
      h("div", { class: "caution warn" }, h("p", {}, message), h("p", { class: "hint" }, remedy)),
    ),
    consequences.move_count > 0 && moved(consequences),
    canKeep
      ? h(
          "div",
          { role: "radiogroup", "aria-label": "Addresses", class: "choices" },
          keep,
          choice("Move them", "Then change the sender's patch to match."),
        )
      : consequences.move_count > 0 && hint("The sender's patch must match the new addresses."),
    title &&
      part(
        "What changes",
        h("ul", { class: "changes" }, (changes.length ? changes : ["Nothing"]).map((each) => h("li", {}, each))),
      ),
  ];
  return new Promise((resolve, reject) => {
    const submit = () => resolve({ keeps: canKeep && keep.control.checked });
    const body = h("div", { class: "column", id: "consequences", tabindex: -1, autofocus: true }, content);
    const dialog = formDialog(title ?? "Before you save", body, { submit, verb, kind: "consequences" });
    dialog.setAttribute("aria-describedby", body.id);
    dialog.addEventListener("close", () => reject(new Refusal({ code: "cancelled", message: "Nothing has changed." })));
  });
}
