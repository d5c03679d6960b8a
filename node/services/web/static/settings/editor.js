// Loads, saves and reconciles the settings. Whatever goes wrong, what was typed stays.

import { changeSettings } from "../core/actions.js";
import { button, fill, h } from "../core/dom.js";
import { Refusal, request } from "../core/http.js";
import { count } from "../core/words.js";
import { draftOf, merge, same } from "./draft.js";
import { Form } from "./form.js";

export function editor() {
  let schema, base, etag, draft;
  let busy = false;
  const form = new Form(() => showBar());
  const [message, ways] = [h("p", { role: "status" }), h("div", { class: "row end" })];
  const bar = h("div", { hidden: true }, message, ways);
  const isEdited = () => draft !== undefined && !same(base, draft);
  const saveButton = h("button", { class: "primary" }, "Save");
  const discardButton = button("Discard", () => adopt({ data: base, etag }));

  function showBar(text = "Not saved yet.", tone = "info", way = saveButton) {
    bar.hidden = tone === "info" && !isEdited();
    bar.className = `notice savebar ${tone}`;
    message.textContent = text;
    if (ways.lastChild !== way) fill(ways, discardButton, way);
  }

  function adopt(answer, edited = draftOf(answer.data)) {
    [base, etag, draft] = [answer.data, answer.etag, edited];
    form.show(schema, draft);
    showBar();
  }

  /** Runs one exchange with the node at a time. */
  async function exchange(action, onRefusal = explain) {
    if (busy) return;
    busy = true;
    try {
      await action();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.code !== "cancelled") onRefusal(error);
    } finally {
      busy = false;
    }
  }

  const save = (against = etag) =>
    exchange(async () => {
      const sent = draftOf(draft);
      const answer = await changeSettings("PUT", "config", { body: sent, etag: against, done: "Saved, and running." });
      adopt(answer, same(sent, draft) ? undefined : draft);
    });

  const combine = (load, onRefusal) =>
    exchange(async () => {
      const theirs = await load();
      adopt(theirs, merge(base, draft, theirs.data));
      showBar("The form now has their changes and yours. Check it, then save.");
      saveButton.focus();
    }, onRefusal);

  function explain(error) {
    const offer = (text, label, action) => {
      const way = button(label, action, { class: "primary" });
      showBar(text, "warn", way);
      way.focus();
    };
    if (error.code === "stale") {
      offer(error.message, "Load theirs, keep mine", () => combine(() => request("GET", "config")));
    } else if (error.code === "file_changed") {
      const unreadable = (why) =>
        why.code === "invalid"
          ? offer(`The edited file cannot be used. ${why.message}`, "Overwrite the file", () => save("*"))
          : explain(why);
      offer(error.message, "Reload it, keep mine", () =>
        combine(() => changeSettings("POST", "config/reload"), unreadable),
      );
    } else if (error.problems.length) {
      const homeless = form
        .show(schema, draft, error.problems)
        .map(({ key, cause, remedy }) => `${key && `${key}: `}${cause} ${remedy}`);
      showBar([`Not saved: ${count(error.problems.length, "problem")}.`, ...homeless].join(" "), "bad");
    } else {
      showBar(`Not saved. ${error}`, "bad");
    }
  }

  async function load() {
    schema = (await request("GET", "config/schema")).data;
    const answer = await request("GET", "config");
    if (!isEdited() && answer.etag !== etag) adopt(answer);
  }

  function submit(event) {
    event.preventDefault();
    if (isEdited()) save();
  }

  addEventListener("beforeunload", (event) => isEdited() && event.preventDefault());
  return {
    element: h(
      "form",
      { class: "column", "aria-label": "Settings", novalidate: true, onsubmit: submit },
      form.element,
      bar,
    ),
    update({ status, reachable }) {
      if (reachable && !isEdited() && status.settings.etag !== etag) exchange(load, () => {}); // the next status tries again
    },
  };
}
