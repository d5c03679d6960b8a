// One key's control, made from its schema. What the node would not take is sent as typed, so that it can say why.

import { h, option, setText } from "../core/dom.js";
import { isYes } from "../core/settings.js";
import { capital } from "../core/words.js";

const UNITS = { a: "A", ma: "mA", v: "V", s: "s", ms: "ms", us: "µs", ns: "ns", hz: "Hz", k: "K" };
const WORDS = { sacn: "sACN", artnet: "Art-Net", ddp: "DDP", xlights: "xLights", leds: "LEDs", mdns: "mDNS", mqtt: "MQTT", tls: "TLS", ca: "CA", gpio: "GPIO", multisync: "MultiSync", rdm: "RDM", fpp: "FPP" };

/** "max_current_a" is "Max current (A)". */
export function titleOf(key) {
  const words = key.split("_");
  const unit = words.length > 1 && UNITS[words.at(-1)];
  const named = (unit ? words.slice(0, -1) : words).map((word, place) => WORDS[word] ?? (place ? word : capital(word)));
  return named.join(" ") + (unit ? ` (${unit})` : "");
}

export const MIXED = "\0mixed"; // the choice that leaves several tables as they are

const isNumeric = (schema) => ["integer", "number"].includes(schema.type);
const isName = (schema) => schema.type === "string" && !schema.enum; // which may hold spaces

export function toText(schema, value) {
  if (value === undefined) return "";
  const plain = String(value).trim().toLowerCase();
  if (schema.type === "boolean") return String(isYes(value));
  if (schema.enum) return String(schema.enum.find((each) => String(each).toLowerCase() === plain) ?? value);
  if (Array.isArray(value)) return value.some((each) => /[,"]/.test(each)) ? JSON.stringify(value) : value.join(", ");
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

export function fromText(schema, typed) {
  const text = typed.trim();
  if (!text) return undefined;
  if (schema.anyOf)
    return fromText(schema.anyOf.find((each) => (each.type === "array") === /[,\s]/.test(text)) ?? {}, text);
  if (schema.type === "array" && !text.startsWith('["'))
    return text
      .split(isName(schema.items) ? "," : /[\s,[\]]+/)
      .filter((each) => each.trim())
      .map((each) => fromText(schema.items, each));
  if (schema.type === "boolean") return text === "true";
  if (isNumeric(schema)) return /^-?\d{1,15}([.]\d+)?$/.test(text) ? Number(text) : text;
  if (!["object", "array"].includes(schema.type)) return text;
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return text;
  }
}

function controlFor(schema, id, text, required, given, isMixed) {
  const choices =
    schema.type === "boolean"
      ? [
          ["true", "Yes"],
          ["false", "No"],
        ]
      : schema.enum?.map((each) => [String(each), String(each)]);
  const usual = choices?.find(([value]) => value === toText(schema, given))?.[1] ?? toText(schema, given);
  const blank = required ? "" : `Default${usual && `: ${usual}`}`;
  if (choices) {
    const unlisted = text && !choices.some(([value]) => value === text) && option(text);
    return h(
      "select",
      { id },
      isMixed && option(MIXED, "Mixed"),
      option("", blank || "Choose…"),
      choices.map((each) => option(...each)),
      unlisted,
    );
  }
  // A phone's number pad has no minus.
  const inputmode = !(schema.minimum < 0) && { integer: "numeric", number: "decimal" }[schema.type];
  return h("input", {
    id,
    inputmode,
    placeholder: isMixed ? "Mixed" : blank,
    list: schema.examples && `${id}:examples`,
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
  });
}

function helpFor(schema, help = schema.description ?? "") {
  if (schema.anyOf?.some(({ type }) => type === "array")) return `${help} One number, or red, green, blue.`;
  if (schema.type === "array") return `${help} Separate them with commas.`;
  return schema.type === "object" ? `${help} As JSON.` : help;
}

/**
 * `usual` is the default to show. With `isMixed` it stands for several tables whose values differ, and `onChange` gets
 * MIXED when it is put back. A `control` that is given has its value already.
 */
export function field({ id, key, schema, value, required, problem, onChange, label = titleOf(key), ...more }) {
  const { help, usual = schema.default, isMixed } = more;
  const control = more.control ?? controlFor(schema, id, toText(schema, value), required, usual, isMixed);
  if (!more.control) control.value = isMixed && control.options ? MIXED : toText(schema, value);
  const first = control.value;
  control.id = id;
  control.readOnly = Boolean(schema.readOnly);
  control.ariaRequired = required;
  control.setAttribute("aria-describedby", `${id}:about`);
  const untouched = isMixed ? MIXED : value;
  control.addEventListener("input", () => onChange(control.value === first ? untouched : fromText(schema, control.value)));
  const about = h("p", { id: `${id}:about`, "data-help": helpFor(schema, help).replaceAll("`", "").trim() });
  const examples = !more.control && schema.examples?.map((each) => option(each));
  const element = h(
    "div",
    { class: "field" },
    h("label", { for: id }, label),
    control,
    examples && h("datalist", { id: `${id}:examples` }, examples),
    about,
  );
  showProblem(element, problem);
  return element;
}

/** Beneath a field, in place of its help. */
export function showProblem(element, problem) {
  const about = element.lastChild;
  element.children[1].ariaInvalid = Boolean(problem);
  about.className = problem ? "problem" : "hint";
  setText(about, problem ?? about.dataset.help);
}
