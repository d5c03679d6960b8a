// The last saves, from whatever source, each with the way back to before it.

import { button, card, fill, fold, h, hint } from "../core/dom.js";
import { tryGet } from "../core/http.js";
import { undo } from "../core/settings.js";
import { attempt } from "../core/toast.js";
import { count } from "../core/words.js";

const IN_SIGHT = 3;

export function saves() {
  let etag, newest;
  const list = h("div", { class: "column", tabindex: -1 });
  const element = card("Last saves", list);
  element.hidden = true;

  function row(save) {
    const when = new Date(1000 * save.time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
    const label = save === newest ? "Undo" : "Undo to here";
    const goBack = () => attempt(() => undo(save, etag).then(() => list.focus()));
    return h(
      "li",
      {},
      h("div", {}, save.changes.map((each) => h("p", {}, each)), hint(`${when}, by ${save.by}`)),
      button(label, goBack, { "aria-label": `${label}: ${save.changes[0]}, ${when}` }),
    );
  }

  function show(all) {
    [newest] = all;
    const rows = (some) => h("ol", { class: "saves" }, some.map(row));
    const older = all.slice(IN_SIGHT);
    element.hidden = !all.length;
    fill(list, rows(all.slice(0, IN_SIGHT)), older.length > 0 && fold(count(older.length, "earlier save"), () => rows(older)));
  }

  return {
    element,
    async update({ status, reachable }) {
      if (!reachable || status.settings.etag === etag) return;
      const mine = (etag = status.settings.etag);
      const answer = await tryGet("config/saves");
      if (mine !== etag) return;
      if (answer) show(answer.saves);
      else etag = null; // the next status tries again
    },
  };
}
