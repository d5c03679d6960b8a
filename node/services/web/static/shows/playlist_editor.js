// One playlist. Its items are dragged into place, or moved by buttons.

import { formDialog } from "../core/dialog.js";
import { button, fill, h, hint, labelled, tick } from "../core/dom.js";
import { grip } from "../core/dragging.js";
import { files, folded, itemFinder, itemKinds, itemsOf, PARTS, rename, titleOf } from "../core/playable.js";
import { isYes, replaceIn, saveSettings, settings } from "../core/settings.js";
import { clock } from "../core/words.js";
import { same, setAt } from "../settings/draft.js";

const PAUSE = { seconds: 5 };
const ENDLESS_S = 60; // for an item with no length of its own
const EMPTY = {
  lead_in: "Drag here what plays once, first.",
  items: "Add or drag sequences and scenes here.",
  lead_out: "Drag here what plays once, last.",
};

const nameOf = (item) => (item.play === undefined ? "Pause" : titleOf(item.play));
const written = (item) => (item.seconds === undefined ? item.play : item);

function freeName() {
  const taken = (settings().playlists ?? []).map((each) => folded(each.name));
  for (let number = taken.length + 1; ; number++) if (!taken.includes(`playlist ${number}`)) return `Playlist ${number}`;
}

function arranger(playlist) {
  const [keys, find] = [Object.keys(PARTS), itemFinder()];
  const parts = keys.map((key) => itemsOf(playlist, key));
  const lists = keys.map((key) => h("ol", { class: "items", "aria-label": PARTS[key], "data-empty": EMPTY[key] }));
  const said = h("p", { class: "unseen", role: "status" });
  const rows = new Map(); // by item
  const partOf = (item) => parts.findIndex((part) => part.includes(item));

  function takeOut(item) {
    const part = partOf(item);
    if (part >= 0) parts[part].splice(parts[part].indexOf(item), 1);
    rows.get(item)?.remove();
  }

  function put(item, part, place) {
    const focused = document.activeElement;
    takeOut(item);
    parts[part].splice(place, 0, item);
    lists[part].insertBefore(rows.get(item) ?? row(item), lists[part].children[place] ?? null);
    focused.focus({ preventScroll: !rows.get(item).contains(focused) });
    said.textContent = `${nameOf(item)}: ${PARTS[keys[part]]}, ${place + 1} of ${parts[part].length}`;
  }

  /** Past the end of its part, an item goes into the next. */
  function step(item, by) {
    const part = partOf(item);
    const place = parts[part].indexOf(item) + by;
    if (parts[part][place]) put(item, part, place);
    else if (parts[part + by]) put(item, part + by, by < 0 ? parts[part + by].length : 0);
  }

  function remove(item) {
    const row = rows.get(item);
    const neighbour = (row.nextSibling ?? row.previousSibling)?.lastChild ?? palette.querySelector("button");
    takeOut(item);
    neighbour.focus({ preventScroll: true });
    said.textContent = `${nameOf(item)} is removed.`;
  }

  const handle = (name, itemFor) =>
    grip(name, lists, (list, place) => {
      const [item, part] = [itemFor(), lists.indexOf(list)];
      put(item, part, place - parts[part].slice(0, place).includes(item));
    });

  function row(item) {
    const [name, found] = [nameOf(item), find(item.play)];
    const tool = (kind, verb, action) => button("", action, { class: `icon ${kind}`, "aria-label": `${verb}: ${name}` });
    const seconds = h("input", { type: "number", min: 0.1, step: "any", required: true, value: item.seconds });
    seconds.ariaLabel = `Seconds: ${name}`;
    seconds.addEventListener("input", () => (item.seconds = Number(seconds.value)));
    const length = found ? hint(clock(found.seconds)) : files() && h("p", { class: "problem" }, "Missing");
    const element = h(
      "li",
      {},
      handle(name, () => item),
      h("div", {}, h("p", {}, name), item.seconds === undefined ? length : h("p", { class: "seconds" }, seconds, "s")),
      tool("up", "Move up", () => step(item, -1)),
      tool("down", "Move down", () => step(item, 1)),
      tool("cross", "Remove", () => remove(item)),
    );
    rows.set(item, element);
    return element;
  }

  function offered(item, length) {
    const name = nameOf(item);
    const add = () => put({ ...item }, 1, parts[1].length);
    return h(
      "li",
      {},
      handle(name, () => ({ ...item })),
      h("div", {}, h("p", {}, name), hint(length)),
      button("Add", add, { class: "quiet", "aria-label": `Add ${name}` }),
    );
  }

  const offerOf = ({ name, seconds }) =>
    seconds === undefined ? offered({ play: name, seconds: ENDLESS_S }, "") : offered({ play: name }, clock(seconds));
  const palette = h(
    "div",
    { class: "palette" },
    itemKinds().map(({ title, all }) => [
      h("h3", {}, title),
      all.length ? h("ul", { class: "items", "aria-label": title }, all.map(offerOf)) : hint("There are none yet."),
    ]),
    h("ul", { class: "items" }, offered(PAUSE, "Dark")),
  );
  lists.forEach((list, part) => fill(list, parts[part].map(row)));
  const order = keys.map((key, part) => [h("h3", {}, PARTS[key]), lists[part]]);
  return {
    element: h("div", { class: "arranger" }, h("div", {}, order), palette, said),
    value: () => Object.fromEntries(keys.map((key, part) => [key, structuredClone(parts[part]).map(written)])),
  };
}

export function editPlaylist(old) {
  const name = h("input", { required: true, maxlength: 63, autocomplete: "off", value: old?.name ?? freeName() });
  const repeat = tick("Repeat", isYes(old?.repeat));
  const shuffle = tick("Shuffle", isYes(old?.shuffle));
  const items = arranger(old ?? {});
  const read = () => ({
    name: name.value.trim(),
    ...Object.fromEntries(Object.entries(items.value()).map(([key, all]) => [key, all.length ? all : undefined])),
    repeat: repeat.control.checked || undefined,
    shuffle: shuffle.control.checked || undefined,
  });
  const before = old ? read() : {};

  function submit() {
    const edited = { ...old };
    for (const [key, value] of Object.entries(read())) if (!same(value, before[key])) setAt(edited, [key], value);
    return saveSettings((all) => {
      replaceIn(all, "playlists", old, { ...edited, items: edited.items ?? [] });
      if (old && edited.name !== old.name) rename(all, old.name, edited.name);
    });
  }

  const remove = old && {
    warning: `The playlist ${old.name} is deleted. Its sequences and scenes stay.`,
    action: () => saveSettings((all) => replaceIn(all, "playlists", old)),
  };
  const content = [labelled("Name", name), h("div", { class: "ticks" }, repeat, shuffle), items.element];
  formDialog(old ? "Edit the playlist" : "New playlist", content, { submit, remove, kind: "wide" });
}
