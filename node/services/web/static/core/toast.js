// A short message over the page, on what a press has done.

import { button, fill, h } from "./dom.js";
import { Refusal } from "./http.js";

let timer;

/** `way` is a further button. */
export function toast(text, tone = "good", way = null) {
  const place = document.getElementById("toast");
  const close = () => fill(place);
  fill(place, h("div", { class: `notice ${tone}` }, h("p", {}, text), way, button("Close", close, { class: "quiet" })));
  clearTimeout(timer);
  timer = setTimeout(close, tone === "good" && !way ? 4000 : 15000);
}

/** Runs an action, and tells of it if the node refuses. */
export async function attempt(action) {
  try {
    return await action();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.code !== "cancelled") toast(String(error), "bad");
  }
}
