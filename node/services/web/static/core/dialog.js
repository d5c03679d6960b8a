// A form over the page. If the node refuses it, it stays open with the cause, and with all that was typed.

import { button, h } from "./dom.js";
import { Refusal } from "./http.js";

/**
 * `submit` and `remove` ask the node, and may throw a Refusal, which `explain` puts into words.
 * `verb` is on the button that submits.
 */
export function formDialog(title, content, { submit, remove, verb = "Save", kind = "", explain = (error) => error.causes }) {
  const problem = h("p", { class: "problem", role: "alert" });
  let isBusy = false;

  async function run(action) {
    if (isBusy) return;
    isBusy = true;
    problem.textContent = "";
    try {
      await action();
      dialog.close();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.code !== "cancelled") problem.textContent = explain(error);
    } finally {
      isBusy = false;
    }
  }

  const onsubmit = (event) => {
    event.preventDefault();
    run(submit);
  };
  const askToRemove = () =>
    formDialog("Delete it?", h("p", {}, remove.warning), {
      verb: "Delete",
      submit: () => remove.action().then(() => dialog.close()),
    });
  const ways = h(
    "div",
    { class: "row end" },
    remove && button("Delete…", askToRemove, { class: "quiet apart" }),
    button("Cancel", () => dialog.close()),
    h("button", { class: "primary" }, verb),
  );
  const dialog = h(
    "dialog",
    { class: `form ${kind}`, "aria-label": title, onclose: () => dialog.remove() },
    h("form", { onsubmit }, h("h2", {}, title), content, h("div", { class: "ways" }, problem, ways)),
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
