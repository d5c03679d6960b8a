// The changes that more than one card makes.

import { change } from "./access.js";
import { notePort } from "./node.js";
import { attempt } from "./toast.js";

const DEFAULT_PORT = 8080;

export const act = (path, body, method = "PUT") => attempt(() => change(method, path, { body }));
export const stopRecording = () => attempt(() => change("DELETE", "recording"));
export const stopTest = () => attempt(() => change("DELETE", "test"));

/** Any request that answers with new settings. They may move the web UI, after which no status will say so. */
export async function changeSettings(method, path, options) {
  const answer = await change(method, path, options);
  notePort(Number(answer.data.web?.port ?? DEFAULT_PORT));
  return answer;
}
