// One request to the node's API.

const READ_MS = 5000;
const SLOW_MS = 30000;

/** The API's error: code, message, remedy, and for bad settings, problems. */
export class Refusal extends Error {
  constructor({ code, message, remedy = "", problems = [] }) {
    super(message);
    Object.assign(this, { code, remedy, problems });
  }

  /** For a form that has no use for the keys' names. */
  get causes() {
    return this.problems.map(({ cause, remedy }) => `${cause} ${remedy}`).join(" ") || String(this);
  }

  toString() {
    return `${this.message} ${this.remedy}`;
  }
}

const NO_ANSWER = {
  code: "unreachable",
  message: "The node does not answer.",
  remedy: "Check its power and the network.",
};
const bearer = (code) => `Bearer ${code.replace(/[^ -~]/g, "?")}`; // a header can carry nothing else

/** Gives { data, etag }. A `body` that is a file goes as it is, and any other as JSON. */
export async function request(method, path, { body, etag, code, keepalive, isSlow = method !== "GET" } = {}) {
  const headers = {};
  if (code) headers.Authorization = bearer(code);
  if (etag) headers["If-Match"] = etag;
  if (body) headers["Content-Type"] = body instanceof Blob ? "application/octet-stream" : "application/json";
  let response, data;
  try {
    response = await fetch(`/api/v1/${path}`, {
      method,
      headers,
      keepalive,
      body: body instanceof Blob ? body : JSON.stringify(body),
      signal: AbortSignal.timeout(isSlow ? SLOW_MS : READ_MS),
    });
    data = await response.json();
  } catch {
    throw new Refusal(NO_ANSWER);
  }
  if (!response.ok) throw new Refusal(data);
  return { data, etag: response.headers.get("ETag") };
}

/** As `request`, for a file of any size. Only XMLHttpRequest tells how much has gone. */
export function upload(method, path, { body, code, onProgress, signal }) {
  return new Promise((resolve, reject) => {
    const sending = Object.assign(new XMLHttpRequest(), { responseType: "json" });
    sending.open(method, `/api/v1/${path}`);
    sending.setRequestHeader("Authorization", bearer(code));
    if (!(body instanceof FormData)) sending.setRequestHeader("Content-Type", "application/octet-stream");
    sending.upload.onprogress = ({ loaded }) => onProgress(loaded);
    sending.onloadend = () =>
      sending.status === 200 ? resolve({ data: sending.response, etag: sending.getResponseHeader("ETag") }) : reject(new Refusal(sending.response ?? NO_ANSWER));
    signal.addEventListener("abort", () => sending.abort());
    if (signal.aborted) reject(new Refusal(NO_ANSWER));
    else sending.send(body);
  });
}

/** For what is read again and again: null if it fails, as the banner tells of a node that is gone. */
export const tryGet = (path, options) =>
  request("GET", path, options).then(
    ({ data }) => data,
    () => null,
  );
