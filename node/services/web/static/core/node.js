// What is known of the node, kept fresh while the tab is on the screen.

import { request } from "./http.js";

const PERIOD_MS = 1000;

/** `status` and `plan` are the API's, and always list the same outputs. `movedTo` is the web UI's new address. */
export const node = { status: null, plan: null, reachable: true, heardAt: null, movedTo: null };

let onChange, timer, firstPort;
let turn = 0;

export function watchNode(listener) {
  onChange = listener;
  document.addEventListener("visibilitychange", refresh);
  refresh();
}

export async function refresh() {
  clearTimeout(timer);
  if (document.hidden) return;
  const mine = ++turn;
  const news = await read().catch(() => ({ reachable: false }));
  if (mine !== turn) return;
  Object.assign(node, news);
  // The status of a large node is long, and making it takes time from the show.
  timer = setTimeout(refresh, PERIOD_MS + 2 * (node.status?.universes.length ?? 0));
  if (news.status) notePort(news.status.settings.web_port);
  else onChange();
}

/** For news that comes between two statuses. */
export const announce = () => onChange();

export function notePort(port) {
  firstPort ??= port;
  node.movedTo = port === firstPort ? null : Object.assign(new URL(location), { port }).href;
  onChange();
}

async function read() {
  const { data: status } = await request("GET", "status");
  const known = node.reachable && status.settings.etag === node.status?.settings.etag;
  const plan = known ? node.plan : (await request("GET", "plan")).data;
  const names = ({ outputs }) => JSON.stringify(outputs.map((output) => output.name));
  return names(plan) === names(status) ? { status, plan, reachable: true, heardAt: new Date() } : {};
}
