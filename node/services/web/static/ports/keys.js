// Which keys an output or a string has a use for, and their real defaults. The schema and the catalogue say both.

import { listOf } from "../core/settings.js";
import { labelsOf } from "../settings/wording.js";
import { chipOf, connectionOf, plainly } from "./catalogue.js";
import { outputOf, stringKeys, stringsOf } from "./rows.js";

export function keysOf(editing, table) {
  const { catalogue, draft } = editing;
  const [output, labels, ofOutput] = [outputOf(editing, table), labelsOf(catalogue), editing.schema.properties.outputs.items];
  const { properties, required } = table === output ? ofOutput : ofOutput.properties.strings.items;
  const [chip, connection] = [chipOf(catalogue, output), connectionOf(catalogue, output)];
  const lacks = [...(chip?.lacks ?? []), ...(connection?.lacks ?? []), ...(stringsOf(table).length ? stringKeys(editing) : [])];
  const shared = {
    channels_per_universe: draft.inputs?.channels_per_universe ?? editing.schema.properties.inputs.properties.channels_per_universe.default,
    rdm_label: output.name,
  };
  const namesIn = (list) => listOf(draft[list]).map(({ name }) => String(name));
  const choices = { ...chip?.choices, ...connection?.choices, supply: namesIn("supplies"), prop: namesIn("props") };
  return {
    properties,
    kinds: connection?.kinds,
    isRequired: (key) => required.includes(key) || ["chip", "pixels"].includes(key),
    /** A key that is set always shows, so that it can be cleared. */
    applies(key) {
      const [other, values] = labels[key]?.only_if ?? [];
      const isOfUse = !other || values.includes(plainly(table[other] ?? properties[other].default));
      return key in table || (key in properties && !lacks.includes(key) && isOfUse);
    },
    schemaOf: (key) => (choices[key] ? { ...properties[key], enum: choices[key] } : properties[key]),
    usualOf: (key) =>
      (table !== output && key in (chip?.defaults ?? {}) ? output[key] : undefined) ??
      connection?.defaults[key] ??
      chip?.defaults[key] ??
      shared[key] ??
      properties[key].default ??
      labels[key]?.usual ??
      properties[key].description.match(/Default: (.*)\.$/)?.[1],
  };
}
