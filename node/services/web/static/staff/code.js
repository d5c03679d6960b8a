// The staff code on this device. It comes from a link's fragment or is typed, and is kept until the node turns it down.

import { request } from "../core/http.js";
import { memory } from "../core/memory.js";

const KEY = "staff code";
const kept = memory("localStorage");

export const code = () => kept.get(KEY);
export const forget = () => kept.set(KEY, null);

/** Throws a Refusal, and then any code that was kept stays. */
export async function adopt(offered) {
  await request("POST", "staff/access", { code: offered, isSlow: false });
  kept.set(KEY, offered);
}

/** Takes it out of the address bar, where a guest could read it. */
export function takeFromLink() {
  const offered = location.hash.slice(1, 101);
  if (offered) history.replaceState(null, "", location.pathname);
  return offered;
}
