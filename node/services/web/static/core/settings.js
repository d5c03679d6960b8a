// The running settings, for cards that show or save one part of them.

import { draftOf, same } from "../settings/draft.js";
import { change } from "./access.js";
import { agree } from "./consequences.js";
import { button } from "./dom.js";
import { Refusal, request } from "./http.js";
import { announce, node, notePort } from "./node.js";
import { tellOutcome } from "./outcome.js";
import { attempt } from "./toast.js";

const DEFAULT_PORT = 8080;

let [known, isLoading] = [null, false];
let queue = Promise.resolve();

/** Only the keys that the file sets, or null until they have come. They are fetched again when they change. */
export function settings() {
  if (node.reachable && !isLoading && known?.etag !== node.status.settings.etag && known?.during !== node.status) {
    isLoading = true;
    request("GET", "config")
      .then(adopt, () => {}) // the next status tries again
      .finally(() => (isLoading = false));
  }
  return known?.data ?? null;
}

function adopt(answer) {
  known = { ...answer, during: node.status };
  announce();
}

/**
 * The one way to save: any request that answers with new settings. Throws a Refusal, "cancelled" if the user says no.
 * It first shows what the change will do, unless that is harmless, and afterwards whether the outputs really run.
 * `done` is the message if they do: give it here, and show none of your own.
 * With a `title` it always asks, with `verb` on the button. What is saved may hold more than `body`: use the answer.
 */
export async function changeSettings(method, path, { done, title, verb, ...options } = {}) {
  if (path !== "config/reload") {
    const check = { ...options, isQuiet: true };
    const { data } = await change(method === "PATCH" ? method : "POST", `${path}/check`, check);
    const keep = path === "config" && !title ? data.consequences.keep : [];
    if ((title || !data.consequences.harmless) && (await agree(data, { title, verb, canKeep: keep.length > 0 })).keeps)
      options.body = method === "PATCH" ? [...options.body, ...keep] : withChanges(options.body, keep);
  }
  const before = node.status;
  const answer = await change(method, path, options);
  notePort(Number(answer.data.web?.port ?? DEFAULT_PORT)); // after a move, no status will say so
  const isChanged = answer.etag !== before?.settings.etag;
  const undoIt = () => attempt(async () => undo((await request("GET", "config/saves")).data.saves[0], answer.etag));
  tellOutcome(done, before, isChanged && button("Undo", undoIt, { class: "quiet" }));
  return answer;
}

/** Goes back to before one of the node's saves, if the settings are still those of `etag`. */
export function undo(save, etag) {
  const words = { title: "Undo these changes?", verb: "Undo", done: "Undone, and running." };
  return changeSettings("POST", `config/saves/${save?.id}/undo`, { etag, ...words });
}

function withChanges(all, changes) {
  const copy = draftOf(all);
  for (const { path, value } of changes) path.slice(0, -1).reduce((table, key) => table[key], copy)[path.at(-1)] = value;
  return copy;
}

/**
 * `edit` changes a copy of the newest settings, so what others have saved meanwhile stays. Throws a Refusal.
 * `words` are the `done`, `title` and `verb` of `changeSettings`.
 * With `overwrites`, a file that was edited on the node is replaced.
 */
export function saveSettings(edit, { overwrites = false, ...words } = {}) {
  const saved = queue.then(async () => {
    for (;;) {
      const { data, etag } = await request("GET", "config");
      const body = draftOf(data);
      edit(body);
      try {
        const options = { body, etag: overwrites ? "*" : etag, ...words };
        return adopt(same(body, data) ? { data, etag } : await changeSettings("PUT", "config", options));
      } catch (error) {
        if (error.code !== "stale") throw error;
        if ((await request("GET", "config")).etag === etag) throw error;
      }
    }
  });
  queue = saved.catch(() => {});
  return saved;
}

/** For `saveSettings`: puts `table` in the place of `old` in a list. With no `old` it is added, and with no `table` removed. */
export function replaceIn(all, key, old, table) {
  const list = all[key] ?? [];
  list.splice(old ? placeIn(list, old) : list.length, old ? 1 : 0, ...(table ? [table] : []));
  if (list.length) all[key] = list;
  else delete all[key];
}

export function placeIn(list, table) {
  const place = list.findIndex((each) => same(each, table));
  if (place >= 0) return place;
  throw new Refusal({ code: "gone", message: "Someone else has changed this meanwhile.", remedy: "Open it again." });
}

/** A switch, as a file may spell it. */
export const isYes = (value) => ["true", "yes", "on", "1"].includes(String(value).trim().toLowerCase());

/** A list, of which a file may give the only member bare. */
export const listOf = (value) => [value ?? []].flat();
