// A dialog over the review.

import { formDialog } from "../core/dialog.js";

/** `submit(signal)` is to take no choice once the signal tells that the dialog was cancelled. */
export function amendingDialog(title, content, { submit, verb, kind }) {
  const closing = new AbortController();
  const dialog = formDialog(title, content, { verb, kind, submit: () => submit(closing.signal) });
  dialog.addEventListener("close", () => {
    closing.abort();
    // The button that opened it may have been drawn anew.
    if (document.activeElement === document.body) document.querySelector("dialog.import fieldset")?.focus();
  });
  return dialog;
}
