// The playlists, each with its length.

import { button, card, h, hint, keepRows, setText } from "../core/dom.js";
import { files, folded, itemFinder, itemsOf, PARTS, play } from "../core/playable.js";
import { isYes, settings } from "../core/settings.js";
import { clock, count, names } from "../core/words.js";
import { editPlaylist } from "./playlist_editor.js";

function entry() {
  let shown;
  const [title, facts, problem] = [h("strong"), hint(), h("p", { class: "problem" })];
  const badge = h("span", { class: "badge good" }, "Playing");
  const start = button("", () => play(String(shown.name)), { class: "icon play" });
  const edit = button("Edit", () => editPlaylist(shown));
  return {
    element: h("li", {}, start, h("div", {}, h("div", { class: "row" }, title, badge), facts, problem), edit),
    update({ playlist, status, find }) {
      shown = playlist;
      const items = Object.keys(PARTS).flatMap((part) => itemsOf(playlist, part));
      const seconds = items.reduce((sum, item) => sum + Number(item.seconds ?? find(item.play)?.seconds ?? 0), 0);
      const missing = [...new Set(items.map((item) => item.play))].filter((name) => name && files() && !find(name));
      const ways = [isYes(playlist.repeat) && "repeats", isYes(playlist.shuffle) && "shuffled"];
      setText(title, String(playlist.name));
      setText(facts, [count(items.length, "item"), clock(seconds), ...ways].filter(Boolean).join(" · "));
      setText(problem, missing.length ? `Missing, and so skipped: ${names(missing.map(String))}.` : "");
      badge.hidden = !status.playback || folded(status.playback.name) !== folded(playlist.name);
      [start.ariaLabel, edit.ariaLabel] = [`Play ${playlist.name}`, `Edit ${playlist.name}`];
      edit.disabled = status.locked;
    },
  };
}

export function playlists() {
  const list = h("ul", { class: "entries" });
  const none = hint("A playlist plays sequences and scenes one after another.");
  const add = button("New playlist", () => editPlaylist());
  return {
    element: card("Playlists", list, none, add),
    update({ status }) {
      const [all, find] = [settings()?.playlists ?? [], itemFinder()];
      none.hidden = all.length > 0;
      add.disabled = status.locked || !settings();
      const items = all.map((playlist) => ({ playlist, status, find }));
      keepRows(list, items, ({ playlist }) => String(playlist.name), entry);
    },
  };
}
