// What can be done to the rows of the port table. Each changes the draft in place, and gives the tables that it made.

import { listOf } from "../core/settings.js";
import { ORIGIN, PLACE } from "../settings/draft.js";
import { labelsOf } from "../settings/wording.js";
import { connectionOf } from "./catalogue.js";
import { PORT_KEYS, isFree, outletsOf } from "./outlets.js";

export const stringsOf = (output) => listOf(output.strings);
export const outputOf = ({ outputs }, table) => outputs.find((each) => each === table || stringsOf(each).includes(table));
/** The keys that an output leaves to its strings, once it has any. */
export const stringKeys = ({ schema }) => schema.properties.outputs.items.properties.strings["x-takes-over"];
export const listHolding = (editing, table) =>
  editing.outputs.includes(table) ? editing.draft.outputs : outputOf(editing, table).strings;

function unusedName(stem, number, tables) {
  while (tables.some(({ name }) => name === `${stem} ${number}`)) number++;
  return `${stem} ${number}`;
}

const allStrings = ({ outputs }) => outputs.flatMap(stringsOf);
const nextName = (name, tables) => unusedName(String(name).replace(/ \d+$/, "").slice(0, 58), 2, [...tables, { name }]);

export function addOutputs({ draft }, ports, keys) {
  const outputs = (draft.outputs ??= []);
  for (const port of ports) outputs.push({ name: unusedName("port", outputs.length + 1, outputs), ...port, ...keys });
}

/** The first one takes over the output's pixels, so that there are two. */
export function addString(editing, output) {
  const named = (keys) => ({ name: unusedName("string", 1, allStrings(editing)), ...keys });
  if (!stringsOf(output).length) {
    const keys = stringKeys(editing).filter((key) => key in output);
    output.strings = [named(Object.fromEntries(keys.map((key) => [key, output[key]])))];
    for (const key of keys) delete output[key];
  }
  output.strings.push(named({ pixels: output.strings.at(-1).pixels ?? 1 }));
  return output.strings.at(-1);
}

export function movePort({ catalogue }, output, port) {
  const stale = [...PORT_KEYS, ...connectionOf(catalogue, port).lacks];
  for (const key of stale) if (!(key in port)) delete output[key];
  Object.assign(output, port);
}

/** A string's copy comes after it. An output's comes last, so that no address moves, on its device's next free outlet. */
export function duplicate(editing, table, machine) {
  const labels = labelsOf(editing.catalogue);
  const copied = (from, others) => ({
    name: nextName(from.name, others),
    ...JSON.parse(JSON.stringify(from, (key, value) => (labels[key]?.is_own ? undefined : value))),
  });
  const list = listHolding(editing, table);
  if (list !== editing.draft.outputs) {
    list.splice(list.indexOf(table) + 1, 0, copied(table, allStrings(editing)));
    return list[list.indexOf(table) + 1];
  }
  const [copy, connection] = [copied(table, list), connectionOf(editing.catalogue, table)];
  const device = machine.devices.find(({ names }) => names.includes(table.device));
  const outlets = connection ? outletsOf(machine, { ...device, device: table.device }, connection, list) : [];
  Object.assign(copy, outlets.find(isFree)?.port);
  list.push(copy);
  if (copy.strings) {
    copy.strings = [];
    for (const string of table.strings) copy.strings.push(copied(string, allStrings(editing)));
  }
  return copy;
}

/** By one place, up if `step` is -1. Those at the end stay. */
export function move(editing, tables, step) {
  for (const table of step < 0 ? tables : tables.toReversed()) {
    const list = listHolding(editing, table);
    const [from, to] = [list.indexOf(table), list.indexOf(table) + step];
    if (to in list && !tables.includes(list[to])) [list[from], list[to]] = [list[to], table];
  }
}

/** An output that loses its last string has pixels of its own again, which are yet to be typed. */
export function remove(editing, table) {
  const [output, list] = [outputOf(editing, table), listHolding(editing, table)];
  list.splice(list.indexOf(table), 1);
  if (output !== table && !list.length) delete output.strings;
}

/** What a table was in the plan that runs, if anything. */
export function runningOf(editing, table, plan) {
  const output = outputOf(editing, table);
  const running = plan.outputs.find(({ name }) => name === String(output[ORIGIN]));
  return output === table ? running : running?.strings[table[PLACE]];
}
