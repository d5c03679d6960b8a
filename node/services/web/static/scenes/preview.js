// Shows a scene on the pixels while it is edited. One request is under way at a time, and the newest scene wins.

import { change } from "../core/access.js";
import { Refusal } from "../core/http.js";

const GAP_MS = 50;
const RENEW_MS = 5000; // the node goes back by itself after 15 s

/** `sceneNow()` gives the scene, or null for none. `onAnswer` gets each Refusal, or nothing if all is well. */
export function preview(sceneNow, onAnswer) {
  let [isStale, isSending, isShown] = [false, false, false];
  const open = new AbortController();
  const ask = (method, options) => change(method, "scenes/preview", { ...options, isQuiet: method === "PUT" });

  function goBack() {
    const wasShown = isShown;
    isShown = false;
    return wasShown && ask("DELETE", { keepalive: true }).catch(() => {}); // it also runs out
  }

  async function send() {
    isStale = true;
    if (isSending) return;
    isSending = true;
    while (isStale) {
      isStale = false;
      const body = !open.signal.aborted && !document.hidden && sceneNow();
      try {
        isShown ||= Boolean(body);
        await (body ? ask("PUT", { body }) : goBack());
        if (body && !isStale) onAnswer();
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        if (!isStale || error.code === "cancelled") onAnswer(error);
      }
      await new Promise((resolve) => setTimeout(resolve, GAP_MS));
    }
    isSending = false;
  }

  const renewal = setInterval(send, RENEW_MS);
  document.addEventListener("visibilitychange", send, { signal: open.signal });
  addEventListener("pagehide", goBack, { signal: open.signal });
  return {
    send,
    end() {
      open.abort();
      clearInterval(renewal);
      send();
    },
  };
}
