// Files on their way to the node, one at a time. One that fails stays in the list, with the cause.

import { change } from "../core/access.js";
import { button, h, hint, setText } from "../core/dom.js";
import { Refusal, upload } from "../core/http.js";
import { files, reloadFiles } from "../core/playable.js";
import { toast } from "../core/toast.js";
import { size } from "../core/words.js";

const AUDIO = /\.(mp3|wav|flac|ogg|opus|m4a|aac|aiff?)$/i;

export const pathOf = (name) => `${AUDIO.test(name) ? "audio" : "sequences"}/${encodeURIComponent(name)}`;

/** A browser that is refused while it still sends may see only a broken connection, so what can be is found out first. */
async function send(file, options) {
  const refuse = (message, remedy) => Promise.reject(new Refusal({ code: "bad_request", message, remedy }));
  await file
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => refuse("It cannot be read.", "If it is a folder, add the files in it."));
  await change("POST", "access");
  await reloadFiles();
  const free = files()?.free_bytes ?? Infinity;
  if (file.size > free) await refuse(`It has ${size(file.size)}, and ${size(free)} are free.`, "Delete some files.");
  await change("PUT", pathOf(file.name), { ...options, body: file, by: upload });
}

export function uploads() {
  const element = h("ul", { class: "entries", "aria-label": "Uploads" });
  const unfinished = new Set();
  let queue = Promise.resolve();

  function add(file) {
    const stop = new AbortController();
    const [bar, state] = [h("progress", { max: file.size || 1, value: 0, "aria-label": file.name }), hint("Waiting")];
    const cancel = button("Cancel", () => stop.abort(), { class: "quiet", "aria-label": `Cancel ${file.name}` });
    const row = h("li", {}, h("div", {}, h("strong", {}, file.name), bar, state), cancel);
    stop.signal.addEventListener("abort", () => row.remove());
    element.append(row);
    unfinished.add(stop);

    function onProgress(bytes) {
      bar.value = bytes;
      setText(state, bytes < file.size ? `${size(bytes)} of ${size(file.size)}` : "Checking…");
    }

    async function run() {
      try {
        if (stop.signal.aborted) return;
        await send(file, { onProgress, signal: stop.signal });
        await reloadFiles();
        row.remove();
        toast(`${file.name} is on the node.`);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        if (error.code === "cancelled") return unfinished.forEach((each) => each.abort()); // the code was not given
        bar.remove();
        state.replaceWith(h("p", { class: "problem", role: "alert" }, `Not added. ${error}`));
        Object.assign(cancel, { textContent: "Close", ariaLabel: `Close ${file.name}` });
      } finally {
        unfinished.delete(stop);
      }
    }
    queue = queue.then(run, run);
  }

  addEventListener("beforeunload", (event) => unfinished.size && event.preventDefault());
  return { element, add: (chosen) => [...chosen].forEach(add) };
}
