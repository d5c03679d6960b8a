// What the node knows of chips and of ways to connect them: GET config/form.

import { request } from "../core/http.js";

export const plainly = (value) => String(value ?? "").trim().toLowerCase();

/** { groups, sections, chips, connections }. Throws a Refusal. */
export const loadCatalogue = async () => (await request("GET", "config/form", { isSlow: true })).data;

export const chipOf = ({ chips }, output) => chips.find(({ name }) => name === plainly(output.chip));

/** With a protocol that its driver does not have, the driver's first. */
export function connectionOf({ connections }, output) {
  const own = connections.filter(({ driver }) => driver === plainly(output.driver));
  return own.find(({ protocol }) => protocol === plainly(output.protocol)) ?? own[0];
}

export const takesChip = (connection) => !connection?.lacks.includes("chip");
