// The sequences and audio files. More can be dropped anywhere on the view.

import { change } from "../core/access.js";
import { formDialog } from "../core/dialog.js";
import { button, card, h, hint, keepRows, setText } from "../core/dom.js";
import { node } from "../core/node.js";
import { files, play, reloadFiles } from "../core/playable.js";
import { toast } from "../core/toast.js";
import { clock, size } from "../core/words.js";
import { pathOf, uploads } from "./uploads.js";

function factsOf({ frames, seconds, step_ms, channels, bytes, media, audio }) {
  const sound = audio ? `with ${audio}` : media && files().plays_audio && `silent: ${media.split(/[/\\]/).at(-1)} is missing`;
  const facts = frames ? [clock(seconds), `${Math.round(1000 / step_ms)} fps`, `${channels}\u00a0channels`] : [];
  return [...facts, size(bytes), sound].filter(Boolean).join(" · ");
}

function entry({ file }) {
  const { name, problem } = file;
  const askToDelete = () =>
    formDialog("Delete it?", h("p", {}, `${name} is deleted from the node.`), {
      verb: "Delete",
      submit: () => change("DELETE", pathOf(name)).then(reloadFiles),
    });
  const remove = button("", askToDelete, { class: "icon bin", "aria-label": `Delete ${name}`, title: "Delete" });
  const link = { href: `/api/v1/${pathOf(name)}`, download: name, "aria-label": `Download ${name}`, title: "Download" };
  return {
    element: h(
      "li",
      {},
      "frames" in file
        ? button("", () => play(name), { class: "icon play", "aria-label": `Play ${name}`, disabled: !file.frames })
        : h("span", { class: "icon sound", role: "img", "aria-label": "Audio" }),
      h("div", {}, h("strong", {}, name), hint(factsOf(file)), problem && h("p", { class: "problem" }, problem)),
      h("a", { class: "button icon download", ...link }),
      remove,
    ),
    update: ({ isLocked }) => (remove.disabled = isLocked),
  };
}

export function fileList() {
  const [list, free, coming] = [h("ul", { class: "entries files", "aria-label": "On the node" }), hint(), uploads()];
  const picker = h("input", { type: "file", multiple: true, hidden: true });
  const pick = button("Add files…", () => picker.click());
  const zone = h("div", { class: "dropzone" }, pick, hint("Or drop .fseq sequences and their audio on this page."));
  const element = card("Files", list, coming.element, zone, picker, free);
  let watching;

  picker.addEventListener("change", () => {
    coming.add(picker.files);
    picker.value = "";
  });

  function onDrag(event) {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    zone.classList.toggle("ready", event.type === "dragover");
    if (event.type !== "drop") return;
    if (node.status.locked) return toast("The node is locked for the show. Unlock it to add files.", "bad");
    coming.add(event.dataTransfer.files);
    zone.scrollIntoView({ block: "nearest" });
  }

  return {
    element,
    show() {
      watching = new AbortController();
      for (const name of ["dragover", "dragleave", "drop"]) addEventListener(name, onDrag, { signal: watching.signal });
    },
    hide: () => watching.abort(),
    update({ status }) {
      pick.disabled = status.locked;
      if (!files()) return;
      const { sequences, audio, free_bytes, plays_audio } = files();
      const items = [...sequences, ...audio].map((file) => ({ file, isLocked: status.locked }));
      keepRows(list, items, ({ file }) => JSON.stringify([file, plays_audio]), entry);
      setText(free, `${size(free_bytes)} free`);
    },
  };
}
