// The changes that more than one card makes.

import { change } from "./access.js";
import { attempt } from "./toast.js";

export { changeSettings } from "./settings.js";

export const act = (path, body, method = "PUT") => attempt(() => change(method, path, { body }));
export const stopRecording = () => attempt(() => change("DELETE", "recording"));
export const stopTest = () => attempt(() => change("DELETE", "test"));
