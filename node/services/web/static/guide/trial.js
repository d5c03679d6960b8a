// The few pixels that a question is about. The node saves nothing of them, and puts them out if this page goes away.

import { change, ownCode } from "../core/access.js";
import { request } from "../core/http.js";

const RENEW_MS = 3000;

let [queue, timer, wanted, isLit] = [Promise.resolve(), null, null, false];

function inTurn(action) {
  const done = queue.then(action);
  queue = done.catch(() => {});
  return done;
}

/** Gives the node's answer once `body` is lit, and keeps it so. `onLost` is told if that fails later. */
export async function light(body, onLost) {
  const send = () =>
    inTurn(() => {
      if (wanted !== body) return {};
      isLit = true;
      return change("PUT", "trial", { body, isQuiet: true });
    });
  const renew = () => {
    if (wanted === body) timer = setTimeout(() => send().then(renew, onLost), RENEW_MS);
  };
  clearTimeout(timer);
  wanted = body;
  const { data } = await send();
  renew();
  return data;
}

/** It never asks for the code, and never fails: the node would end the trial by itself. */
function end() {
  if (!isLit || !ownCode()) return;
  isLit = false;
  return request("DELETE", "trial", { code: ownCode(), keepalive: true }).catch(() => {});
}

export function putOut() {
  clearTimeout(timer);
  wanted = null;
  return inTurn(end);
}

addEventListener("pagehide", end);
