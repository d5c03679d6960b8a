// Changes, which need the access code. It is asked for when first needed, and kept until the tab closes.

import { button, h, hint, labelled } from "./dom.js";
import { Refusal, request } from "./http.js";
import { refresh } from "./node.js";
import { memory } from "./memory.js";

const kept = memory("sessionStorage");
const asking = new Map(); // by owner, so that no dialog's code goes to another

const OWN = { key: "code", title: "Changes need the access code", test: (code) => request("POST", "access", { code }) };

/** Whether a change would go without asking. */
export const hasCode = () => Boolean(kept.get(OWN.key));

/**
 * As `request`, or as the function in `options.by`. A code that is turned down is forgotten, and never sent again.
 * The status is then read again, unless `options.isQuiet`.
 * `owner` is whose code it takes. Each has its own, since anything on the network can claim to be a node.
 */
export async function change(method, path, options = {}, owner = OWN) {
  for (;;) {
    if (!kept.get(owner.key) && !asking.has(owner.key)) {
      const answer = ask(owner).finally(() => asking.delete(owner.key));
      asking.set(owner.key, answer);
    }
    const code = kept.get(owner.key) ?? (await asking.get(owner.key));
    try {
      const answer = await (options.by ?? request)(method, path, { ...options, code });
      if (!options.isQuiet) refresh();
      return answer;
    } catch (error) {
      if (error.code !== "wrong_code") throw error;
      kept.set(owner.key, null);
    }
  }
}

function ask({ key, title, test }) {
  const input = h("input", {
    class: "code",
    required: true,
    maxlength: 100,
    placeholder: "XXXX-XXXX",
    autocomplete: "off",
    autocapitalize: "characters",
    spellcheck: "false",
  });
  const problem = h("p", { class: "problem", role: "alert" });
  const submit = h("button", { class: "primary" }, "Continue");
  const dialog = h(
    "dialog",
    { "aria-label": "Access code needed" },
    h(
      "form",
      { onsubmit: tryCode },
      h("h2", {}, title),
      hint("The node showed it at its first start, and keeps it in state.json."),
      labelled("Access code", input),
      problem,
      h(
        "div",
        { class: "row end" },
        button("Cancel", () => dialog.close()),
        submit,
      ),
    ),
  );

  async function tryCode(event) {
    event.preventDefault();
    const code = input.value;
    submit.disabled = true;
    try {
      await test(code);
      kept.set(key, code);
      dialog.close();
    } catch (error) {
      problem.textContent = error;
      input.focus();
      input.select();
    }
    submit.disabled = false;
  }

  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve, reject) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      if (kept.get(key)) resolve(kept.get(key));
      else reject(new Refusal({ code: "cancelled", message: "Nothing has changed." }));
    });
  });
}
