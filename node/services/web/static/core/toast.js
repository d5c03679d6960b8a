// A short message over the page, on what a press has done.

import { button, fill, h } from "./dom.js";
import { Refusal } from "./http.js";

let timer;

export function toast(text, tone = "good") {
  const place = document.getElementById("toast");
  const close = () => fill(place);
  fill(place, h("div", { class: `notice ${tone}` }, h("p", {}, text), button("Close", close, { class: "quiet" })));
  clearTimeout(timer);
  timer = setTimeout(close, tone === "good" ? 4000 : 15000);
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
