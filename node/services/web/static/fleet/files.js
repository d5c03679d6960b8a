// The files about all nodes: the backup, and the QLC+ workspace.

import { change } from "../core/access.js";
import { button, card, fill, h, hint } from "../core/dom.js";
import { attempt } from "../core/toast.js";
import { outcomes } from "./outcomes.js";
import { restore } from "./spare.js";

function save(name, base64) {
  const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(base64), (each) => each.charCodeAt(0))]));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function fetching(label, path, name, done) {
  const outcome = h("div", { class: "column", role: "status" });
  const start = button(label, () =>
    attempt(async () => {
      const { data } = await change("POST", `fleet/${path}`, { isQuiet: true });
      if (data.base64) save(name(), data.base64);
      fill(outcome, outcomes(done, data.nodes), data.notes.map((each) => hint(each)));
    }),
  );
  return [start, outcome];
}

export function backup() {
  const name = () => `pixelnode-backup-${new Date().toLocaleDateString("sv")}.zip`; // Swedish dates are ISO's
  const [start, outcome] = fetching("Back up all", "backup", name, "The backup holds");
  const picker = h("input", { type: "file", accept: ".zip", hidden: true });
  picker.onchange = () => {
    const [file] = picker.files;
    picker.value = "";
    if (file) attempt(() => restore(file));
  };
  const about = hint("One file with every node's settings. If a node dies, restore it from that file to a spare.");
  const ways = h("div", { class: "row fills" }, start, button("Restore to a spare…", () => picker.click()));
  return { element: card("Backup", about, ways, picker, outcome) };
}

export function workspace() {
  const about = hint("One workspace with every node's pixels patched. Download it on the computer that runs QLC+.");
  const way = fetching("Download the workspace", "qlcplus", () => "pixelnode-fleet.qxw", "The workspace holds");
  return { element: card("QLC+", about, way) };
}
