// Controls that each save one part of the settings, as soon as they are changed.

import { setAt, valueAt } from "../settings/draft.js";
import { h, setText } from "./dom.js";
import { Refusal } from "./http.js";
import { saveSettings, settings } from "./settings.js";
import { toast } from "./toast.js";

let made = 0;

export const numberOrText = (text) => (/^[-+]?\d{1,15}([.]\d+)?$/.test(text) ? Number(text) : text);

/**
 * `read(settings)` gives the control's text, and `write(settings, text)` takes it. `show` puts it in the control.
 * What the node refuses stays in the control, with the cause beneath it.
 */
export function setting(label, control, { about = "", read, write, show = (text) => (control.value = text) }) {
  let isMine = false; // typed, and not saved
  control.id = `setting:${made++}`;
  const note = h("p", { id: `${control.id}:about`, class: "hint", "aria-live": "polite" }, about);
  control.setAttribute("aria-describedby", note.id);

  function explain(problem) {
    control.ariaInvalid = Boolean(problem);
    note.className = problem ? "problem" : "hint";
    setText(note, problem ?? about);
  }

  control.addEventListener("input", () => (isMine = true));
  control.addEventListener("change", async () => {
    const text = control.value;
    isMine = true;
    try {
      await saveSettings((all) => write(all, text.trim()));
      toast("Saved.");
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.code !== "cancelled") return explain(error.causes);
    }
    explain();
    isMine = control.value !== text;
  });

  return {
    element: h("div", { class: "field" }, h("label", { for: control.id }, label), control, note),
    update({ status }) {
      control.disabled = status.locked || !settings();
      if (settings() && !isMine) show(String(read(settings()) ?? ""));
    },
  };
}

/** The `read` and `write` of one key. An empty control means the default. */
export const keyAt = (path, parse = (text) => text) => ({
  read: (all) => valueAt(all, path),
  write: (all, text) => setAt(all, path, text ? parse(text) : undefined),
});

/** A whole number. A phone's number pad has no minus, so only one that `isSigned` gets all the keys. */
export function numberSetting(label, path, usual, about, isSigned = false) {
  const input = h("input", { inputmode: !isSigned && "numeric", placeholder: usual, autocomplete: "off" });
  return setting(label, input, { about, ...keyAt(path, numberOrText) });
}
