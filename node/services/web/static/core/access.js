// Changes, which need the access code. It is asked for when first needed, and kept until the tab closes, or for good.

import { button, h, hint, labelled, tick } from "./dom.js";
import { Refusal, request } from "./http.js";
import { refresh } from "./node.js";
import { memory } from "./memory.js";
import { withCommands } from "./words.js";

const [tab, browser] = [memory("sessionStorage"), memory("localStorage")];
const asking = new Map(); // by owner, so that no dialog's code goes to another

const OWN = { key: "code", title: "Changes need the access code", test: (code) => request("POST", "access", { code }) };

export const codeOf = ({ key }) => browser.get(key) ?? tab.get(key);

export const ownCode = () => codeOf(OWN);
export const isRemembered = () => Boolean(browser.get(OWN.key));

/** Whether a change would go without asking. */
export const hasCode = () => Boolean(ownCode());

/** Null forgets it. Another node's code is never kept for good: its address may be someone else's tomorrow. */
export function keepCode(code, forGood = false, { key } = OWN) {
  tab.set(key, forGood ? null : code);
  browser.set(key, forGood ? code : null);
}

export const rememberTick = (checked) => tick("Remember the code in this browser", checked);
export const whereIsTheCode = () =>
  hint(withCommands("Lost the code? On the node, `pixelnode code` shows it, and `pixelnode code --new` replaces it."));

/** Gives the code, and asks for it only if the browser does not have it. */
export async function askForCode(owner = OWN) {
  if (!codeOf(owner) && !asking.has(owner.key)) {
    const answer = ask(owner).finally(() => asking.delete(owner.key));
    asking.set(owner.key, answer);
  }
  return codeOf(owner) ?? asking.get(owner.key);
}

/**
 * As `request`, or as the function in `options.by`. A code that is turned down is forgotten, and never sent again.
 * The status is then read again, unless `options.isQuiet`.
 * `owner` is whose code it takes. Each has its own, since anything on the network can claim to be a node.
 */
export async function change(method, path, options = {}, owner = OWN) {
  for (;;) {
    const code = codeOf(owner) ?? (await askForCode(owner));
    try {
      const answer = await (options.by ?? request)(method, path, { ...options, code });
      if (!options.isQuiet) refresh();
      return answer;
    } catch (error) {
      if (error.code !== "wrong_code") throw error;
      for (const kept of [tab, browser]) if (kept.get(owner.key) === code) kept.set(owner.key, null);
    }
  }
}

function ask(owner) {
  const { title, test } = owner;
  const remember = owner === OWN ? rememberTick(false) : null;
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
      labelled("Access code", input),
      remember,
      whereIsTheCode(),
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
      keepCode(code, remember?.control.checked, owner);
      dialog.close();
    } catch (error) {
      problem.textContent = error.code === "wrong_code" ? error.message : error;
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
      if (codeOf(owner)) resolve(codeOf(owner));
      else reject(new Refusal({ code: "cancelled", message: "Nothing has changed." }));
    });
  });
}
