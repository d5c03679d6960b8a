// The settings as a file: download, restore, and read again.

import { button, card, fill, h, hint, setText } from "../core/dom.js";
import { Refusal } from "../core/http.js";
import { changeSettings } from "../core/settings.js";

export function file() {
  const where = hint();
  const outcome = h("div", { class: "column", role: "status" });
  const picker = h("input", { type: "file", hidden: true, onchange: confirmRestore });
  const reload = button("Reload", () => send("POST", "config/reload", {}, "The node has read its file again."));

  async function send(method, path, options, done) {
    fill(outcome);
    try {
      await changeSettings(method, path, { ...options, done });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.code !== "cancelled") fill(outcome, h("p", { class: "problem" }, String(error)));
    }
  }

  function confirmRestore() {
    const [chosen] = picker.files;
    if (!chosen) return;
    const words = { title: `Replace all settings with ${chosen.name}?`, verb: "Replace" };
    send("PUT", "config.toml", { body: chosen, etag: "*", ...words }, `${chosen.name} is running.`);
    picker.value = "";
  }

  const download = h("a", { class: "button", href: "/api/v1/config.toml", download: true }, "Download");
  return {
    element: card(
      "Settings file",
      where,
      h(
        "div",
        { class: "row fills" },
        download,
        button("Restore…", () => picker.click()),
        reload,
      ),
      picker,
      outcome,
    ),
    update({ status }) {
      setText(where, status.settings.file);
    },
  };
}
