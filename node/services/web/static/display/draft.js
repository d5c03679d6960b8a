// The props while they are arranged. The node works out their pixels, and is changed only by `save`.

import { change } from "../core/access.js";
import { Refusal } from "../core/http.js";
import { listOf, saveSettings } from "../core/settings.js";
import { same, setAt } from "../settings/draft.js";
import { SHAPES } from "./fields.js";
import { extentOf, idOf, propOf } from "./strings.js";

const KEPT = ["name", "x", "y", "width", "rotation", "pixels"]; // when its shape changes
const membersOf = (prop) => prop.strings.map(({ output, place, prop_start }) => ({ output, place, prop_start }));

export class Draft {
  #before = new Map();

  /** `strings` is from `stringsOf`. */
  constructor(props, strings) {
    this.strings = strings;
    this.props = props.map(({ table, strings }) => ({ table: { ...table }, strings }));
    this.props.forEach((each, index) => this.#before.set(each, props[index]));
  }

  /** The strings that are in no prop. */
  get loose() {
    const used = new Set(this.props.flatMap((each) => each.strings.map(idOf)));
    return [...this.strings.values()].filter((each) => !used.has(idOf(each)));
  }

  /** Gives the prop other keys or strings. If the node refuses, it stays as it was. */
  async rework(prop, keys, strings = prop.strings) {
    const body = { prop: { ...prop.table, ...keys }, strings: membersOf({ strings }) };
    const { data } = await change("POST", "layout", { body, isQuiet: true });
    Object.entries(keys).forEach(([key, value]) => setAt(prop.table, [key], value));
    prop.strings = propOf(data, this.strings).strings;
    return prop;
  }

  /** The keys for another shape, with those that suit its strings. */
  #keysFor(shape, { table, strings }) {
    const dropped = Object.keys(table).filter((key) => !KEPT.includes(key));
    const pixels = strings.reduce((sum, each) => sum + Math.ceil(each.pixels / each.grouping), 0);
    const [{ zigzag }] = strings; // whose channels come row by row
    const strand_pixels = zigzag || (shape === "tree" ? Math.ceil(Math.sqrt(3 * pixels)) : Math.ceil(Math.sqrt(pixels)));
    const strands = ["matrix", "tree"].includes(shape) && { strand_pixels, wiring: zigzag ? "straight" : undefined };
    const width = table.width || table.height || 100;
    const keys = { shape, width, height: Math.round(width * SHAPES[shape].tall), ...SHAPES[shape].keys, ...strands };
    return this.squared({ ...Object.fromEntries(dropped.map((key) => [key, undefined])), ...keys }, pixels);
  }

  /** A matrix's height, such that its pixels are as far apart down as across. */
  squared(table, pixels) {
    if (table.shape !== "matrix" || !(table.strand_pixels > 1)) return table;
    const tall = (Math.ceil(pixels / table.strand_pixels) - 1) / (table.strand_pixels - 1);
    const height = table.width * (table.strands === "columns" && tall ? 1 / tall : tall);
    return { ...table, height: Math.round(100 * height) / 100 };
  }

  reshape = (prop, shape) => this.rework(prop, this.#keysFor(shape, prop));

  /** A new prop, beside the others. */
  async add(string, shape) {
    const [left, top, right, bottom] = extentOf(this.props);
    const widths = this.props.map(({ table }) => Math.max(table.width, table.height)).sort((a, b) => a - b);
    const width = Math.round(widths[widths.length >> 1]) || 100;
    let name = string.name;
    for (let number = 2; this.props.some(({ table }) => table.name === name); number++) name = `${string.name.slice(0, 58)} ${number}`;
    const prop = { table: { name, x: 0, y: 0, width, rotation: 0 }, strings: [string] };
    await this.reshape(prop, shape);
    const isWide = right - left > 2 * (bottom - top);
    const spot = isWide ? [(left + right) / 2, bottom + prop.table.height / 2 + width / 3] : [right + 0.75 * width, (top + bottom) / 2];
    if (this.props.length) [prop.table.x, prop.table.y] = spot.map(Math.round);
    this.props.push(prop);
    return prop;
  }

  /** Puts a string at the end of a prop, wherever it is wired. */
  join(prop, string) {
    let next = 1;
    const strings = [...prop.strings, { ...string, prop_start: undefined }].map((each) => {
      const prop_start = each.prop_start ?? next;
      next = prop_start + Math.ceil(each.pixels / each.grouping);
      return { ...each, prop_start };
    });
    return this.rework(prop, {}, strings);
  }

  remove(prop) {
    this.props.splice(this.props.indexOf(prop), 1);
  }

  /** Only what was changed here, so that what others have saved meanwhile stays. */
  save() {
    const isSame = (prop, old) => old && same(prop.table, old.table) && same(membersOf(prop), membersOf(old));
    const changed = this.props.filter((each) => !isSame(each, this.#before.get(each)));
    const gone = [...this.#before].filter(([each]) => changed.includes(each) || !this.props.includes(each));
    return saveSettings((all) => {
      const tables = listOf(all.props);
      const places = new Map(gone.map(([each, old]) => [each, tables.findIndex(({ name }) => String(name) === old.table.name)]));
      for (const string of gone.flatMap(([, old]) => old.strings)) assign(all, string);
      for (const place of places.values()) delete tables[place];
      for (const prop of changed) {
        const { name, shape, ...rest } = prop.table;
        tables[places.get(prop) >= 0 ? places.get(prop) : tables.length] = { name, shape, ...rest, rotation: rest.rotation || undefined };
        prop.strings.forEach((string) => assign(all, string, name, string.prop_start));
      }
      setAt(all, ["props"], tables.some(Boolean) ? tables.filter(Boolean) : undefined);
    });
  }
}

function assign(all, string, prop, prop_start) {
  const output = all.outputs.find(({ name }) => String(name).trim() === string.output);
  const table = output?.strings?.length ? output.strings[string.place - 1] : output;
  if (String(table?.name).trim() !== string.name) {
    throw new Refusal({ code: "gone", message: `Someone has changed ${string.name} meanwhile.`, remedy: "Open Arrange again." });
  }
  setAt(table, ["prop"], prop);
  setAt(table, ["prop_start"], prop_start);
}
