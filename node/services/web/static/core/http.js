// One request to the node's API.

const READ_MS = 5000;
const SLOW_MS = 30000;

/** The API's error: code, message, remedy, and for bad settings, problems. */
export class Refusal extends Error {
  constructor({ code, message, remedy = "", problems = [] }) {
    super(message);
    Object.assign(this, { code, remedy, problems });
  }

  toString() {
    return `${this.message} ${this.remedy}`;
  }
}

/** Gives { data, etag }. A `body` that is a file goes as it is, and any other as JSON. */
export async function request(method, path, { body, etag, code, isSlow = method !== "GET" } = {}) {
  const headers = {};
  if (code) headers.Authorization = `Bearer ${code.replace(/[^ -~]/g, "?")}`; // a header can carry nothing else
  if (etag) headers["If-Match"] = etag;
  if (body) headers["Content-Type"] = body instanceof Blob ? "application/toml" : "application/json";
  let response, data;
  try {
    response = await fetch(`/api/v1/${path}`, {
      method,
      headers,
      body: body instanceof Blob ? body : JSON.stringify(body),
      signal: AbortSignal.timeout(isSlow ? SLOW_MS : READ_MS),
    });
    data = await response.json();
  } catch {
    throw new Refusal({
      code: "unreachable",
      message: "The node does not answer.",
      remedy: "Check its power and the network.",
    });
  }
  if (!response.ok) throw new Refusal(data);
  return { data, etag: response.headers.get("ETag") };
}

/** For what is read again and again: null if it fails, as the banner tells of a node that is gone. */
export const tryGet = (path, options) =>
  request("GET", path, options).then(
    ({ data }) => data,
    () => null,
  );
