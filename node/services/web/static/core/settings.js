// The running settings, for cards that show or save one part of them.

import { draftOf, same } from "../settings/draft.js";
import { changeSettings } from "./actions.js";
import { Refusal, request } from "./http.js";
import { announce, node } from "./node.js";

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
 * `edit` changes a copy of the newest settings, so what others have saved meanwhile stays. Throws a Refusal.
 * With `overwrites`, a file that was edited on the node is replaced.
 */
export function saveSettings(edit, { overwrites = false } = {}) {
  const saved = queue.then(async () => {
    for (;;) {
      const { data, etag } = await request("GET", "config");
      const body = draftOf(data);
      edit(body);
      try {
        const options = { body, etag: overwrites ? "*" : etag };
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
