// Where an import begins: the show's two files are picked, or dropped anywhere on the view.

import { button, card, fill, h, hint, manualLink } from "../core/dom.js";
import { Refusal } from "../core/http.js";
import { FILES, droppedFiles, showFiles } from "./files.js";
import { reviewDialog } from "./review.js";

export function importCard() {
  const files = new Map();
  const picker = h("input", { type: "file", multiple: true, hidden: true });
  const pick = button("Choose the show's files…", () => picker.click());
  const zone = h("div", { class: "dropzone" }, pick, hint("Or drop them, or the show folder, on this page."));
  const [state, problem] = [h("p", { role: "status" }), h("p", { class: "problem", role: "alert" })];
  const about = hint(`Takes the ports, pixel counts, addresses and shapes from ${FILES.join(" and ")}.`);
  const more = manualLink("/manual/reference/xlights-import.md", "How an import works");
  const element = card("Import an xLights show", about, zone, picker, state, problem, more);
  let watching;
  let isBusy = false;
  element.classList.add("import");

  async function take(chosen) {
    if (isBusy) return;
    isBusy = true;
    fill(problem);
    try {
      for (const [name, content] of await showFiles(await chosen)) files.set(name, content);
      const missing = FILES.find((name) => !files.has(name));
      if (missing) return fill(state, `Now choose ${missing} too.`);
      const both = new Map(files);
      files.clear();
      fill(state, "Reading the show…");
      await reviewDialog(both).finally(() => fill(state));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.code !== "cancelled") fill(problem, String(error));
    } finally {
      isBusy = false;
    }
  }

  picker.addEventListener("change", () => {
    take([...picker.files]);
    picker.value = "";
  });

  function onDrag(event) {
    if (element.hidden || !event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    zone.classList.toggle("ready", event.type === "dragover");
    if (event.type !== "drop" || document.querySelector("dialog[open]")) return;
    element.scrollIntoView({ block: "nearest" });
    if (pick.disabled) fill(problem, "The node is locked for the show. Unlock it to import.");
    else take(droppedFiles(event.dataTransfer));
  }

  return {
    element,
    show() {
      watching = new AbortController();
      for (const name of ["dragover", "dragleave", "drop"]) addEventListener(name, onDrag, { signal: watching.signal });
    },
    hide: () => watching.abort(),
    update: ({ status }) => (pick.disabled = status.locked),
  };
}

/** For the first page of a node that has only the output it began with. */
export function firstImport() {
  const made = importCard();
  return {
    ...made,
    update(node) {
      made.update(node);
      const [first, ...others] = node.plan.outputs;
      made.element.hidden = others.length > 0 || first.name !== "virtual" || first.driver !== "virtual";
    },
  };
}
