// The preview's socket. It is open only while a card is listening, and comes back by itself.

import { announce, node } from "../core/node.js";

const RETRY_MS = 1000;
const STEADY_MS = 1000;

/** By output name: { rgb, black, since }, where `since` is when `black` last changed. */
export const pictures = new Map();
const listeners = new Set();
let socket = null;
let timer;
let refused = false;

export const isRefused = () => refused;

export function listen(listener) {
  listeners.add(listener);
  if (listeners.size === 1) connect();
}

export function unlisten(listener) {
  listeners.delete(listener);
  if (listeners.size) return;
  clearTimeout(timer);
  const leaving = socket;
  socket = null;
  if (leaving?.readyState === WebSocket.CONNECTING) leaving.onopen = () => leaving.close();
  else leaving?.close();
  pictures.clear();
}

function connect() {
  const retry = () => (timer = setTimeout(connect, RETRY_MS));
  if (!node.reachable || node.movedTo) return retry();
  const mine = new WebSocket(`${location.origin.replace(/^http/, "ws")}/api/v1/preview/live`);
  socket = mine;
  mine.onmessage = (message) => mine === socket && receive(JSON.parse(message.data).outputs);
  mine.onclose = () => {
    if (mine !== socket) return;
    refused = true;
    pictures.clear();
    retry();
  };
}

/** A socket whose cable was pulled never closes by itself. */
export function dropIfUnreachable() {
  if (!node.reachable && socket) {
    const [dead, closed] = [socket, socket.readyState === WebSocket.CLOSED];
    socket = null;
    dead.close();
    if (!closed) timer = setTimeout(connect, RETRY_MS);
  }
}

export function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

function receive(outputs) {
  const now = performance.now();
  let isNews = false;
  refused = false;
  for (const { name, rgb: base64 } of outputs) {
    const rgb = bytesOf(base64);
    const black = !rgb.some(Boolean);
    const before = pictures.get(name) ?? { black, since: -Infinity };
    isNews ||= !pictures.has(name) || (black !== before.black && now - before.since > STEADY_MS); // a strobe is none
    pictures.set(name, { rgb, black, since: black === before.black ? before.since : now });
  }
  if (isNews) announce();
  const changed = new Set(outputs.map((output) => output.name));
  listeners.forEach((listener) => listener(changed));
}
