// The node's files, and everything that can be played: whatever names one of those offers all that are listed here.

import { act } from "./actions.js";
import { h, option, redraw } from "./dom.js";
import { tryGet } from "./http.js";
import { announce, node } from "./node.js";
import { keyAt, setting } from "./setting.js";
import { listOf, settings } from "./settings.js";

const PERIOD_MS = 5000;
export const PARTS = { lead_in: "Lead-in", items: "Items", lead_out: "Lead-out" };

let [known, askedAt, turn] = [null, -Infinity, 0];

/** What GET sequences gives, or null until it has come. It is kept fresh while it is asked for. */
export function files() {
  if (node.reachable && performance.now() - askedAt > PERIOD_MS) reloadFiles();
  return known;
}

export async function reloadFiles() {
  askedAt = performance.now();
  const mine = ++turn;
  const answer = await tryGet("sequences", { isSlow: true });
  if (!answer || (known && mine !== turn)) return;
  known = answer;
  announce();
}

export const sequences = () => files()?.sequences ?? [];
const named = (key) => listOf(settings()?.[key]).map(({ name }) => ({ name: String(name) }));

/** Each is { title, isItem, all }, where `isItem` says that a playlist can hold one, and `all` is of { name, seconds }. */
export const kinds = () => [
  { title: "Playlists", isItem: false, all: named("playlists") },
  { title: "Scenes", isItem: true, all: named("scenes") },
  { title: "Sequences", isItem: true, all: sequences() },
];

export const itemKinds = () => kinds().filter((kind) => kind.isItem);
export const folded = (name) => String(name).normalize("NFC").toLowerCase();
export const titleOf = (name) => String(name).replace(/\.fseq$/i, "");
export const play = (name) => act("play", { name });

/** A playlist's part, with each bare name as { play }. */
export const itemsOf = (playlist, part) =>
  listOf(playlist[part]).map((item) => (typeof item === "object" ? { ...item } : { play: item }));

/** Gives a function that finds an item as the node does: in any letter case, and with or without its ending. */
export function itemFinder(items = itemKinds().flatMap(({ all }) => all)) {
  const key = (name) => folded(name).replace(/\.[fe]seq$/, "");
  const byName = new Map(items.map((each) => [key(each.name), each]));
  return (name) => byName.get(key(name));
}

/** Wherever the settings name a scene or a playlist: { by, table, key }, where `table[key]` is that name. */
export function usesOf(all, name) {
  const at = (by, table, key) => {
    const value = table?.[key];
    if (Array.isArray(value)) return value.flatMap((_, place) => at(by, value, place));
    if (typeof value === "object") return at(by, value, "play");
    return value !== undefined && folded(value) === folded(name) ? [{ by, table, key }] : [];
  };
  return [
    at("the schedule", all, "schedule"),
    listOf(all.playlists).map((each) => Object.keys(PARTS).map((part) => at(`the playlist ${each.name}`, each, part))),
    at("power-on", all.shows, "idle"),
    at("MultiSync's fallback", all.shows, "fallback"),
    at("the staff page", all.staff, "tiles"),
    at("the scene channel", all.scene_channel, "scenes"),
    listOf(all.buttons).map((each) => ["play", "scenes"].map((key) => at(`the button on GPIO ${each.gpio}`, each, key))),
  ].flat(3);
}

/** For `saveSettings`: whatever played `old` now plays `name`. */
export function rename(all, old, name) {
  for (const { table, key } of usesOf(all, old)) table[key] = name;
}

/** Fills a <select>, and chooses `name`, also if there is no such thing. `blank` is the label of no choice. */
export function offer(select, name, { blank, from = kinds() } = {}) {
  const groups = from.filter(({ all }) => all.length).map(({ title, all }) => [title, all.map((each) => each.name)]);
  const unlisted = name && !groups.some(([, names]) => names.includes(name)) && name;
  redraw(select, [groups, unlisted], () => [
    blank && option("", blank),
    unlisted && option(unlisted),
    groups.map(([label, names]) =>
      h(
        "optgroup",
        { label },
        names.map((each) => option(each, titleOf(each))),
      ),
    ),
  ]);
  if ((name || blank) && select.value !== name) select.value = name;
}

/** A setting that names something to play. */
export function playableSetting(label, path, about, from = kinds) {
  const select = h("select");
  const show = (name) => offer(select, name, { blank: "Nothing", from: from() });
  return setting(label, select, { about, show, ...keyAt(path) });
}
