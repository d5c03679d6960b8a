// The preview's socket. It is open only while a card is listening, and comes back by itself.

import { node } from "../core/node.js";

const RETRY_MS = 1000;
const BLACK_MS = 2000; // a shorter black is part of the show

/** By output name: { rgb, blackSince }. */
export const pictures = new Map();
const listeners = new Set();
let socket = null;
let timer;

/** Null while there is no picture to tell by. */
export function isBlack(name) {
  const picture = pictures.get(name);
  return picture ? performance.now() - picture.blackSince >= BLACK_MS : null;
}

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

function receive(outputs) {
  for (const { name, rgb: base64 } of outputs) {
    const rgb = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    const blackSince = rgb.some(Boolean) ? Infinity : Math.min(performance.now(), pictures.get(name)?.blackSince ?? -Infinity);
    pictures.set(name, { rgb, blackSince });
  }
  const changed = new Set(outputs.map((output) => output.name));
  listeners.forEach((listener) => listener(changed));
}
