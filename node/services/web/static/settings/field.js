// One key's control, made from its schema. What the node would not take is sent as typed, so that it can say why.

import { h, option } from "../core/dom.js";
import { isYes } from "../core/settings.js";
import { capital } from "../core/words.js";

const UNITS = { a: "A", ma: "mA", v: "V", s: "s", ms: "ms", us: "µs", ns: "ns", hz: "Hz", k: "K" };
const WORDS = { sacn: "sACN", artnet: "Art-Net", ddp: "DDP", xlights: "xLights", leds: "LEDs", mdns: "mDNS", mqtt: "MQTT", tls: "TLS", ca: "CA", gpio: "GPIO", multisync: "MultiSync" };

/** "max_current_a" is "Max current (A)". */
export function titleOf(key) {
  const words = key.split("_");
  const unit = words.length > 1 && UNITS[words.at(-1)];
  const named = (unit ? words.slice(0, -1) : words).map((word, place) => WORDS[word] ?? (place ? word : capital(word)));
  return named.join(" ") + (unit ? ` (${unit})` : "");
}

const isNumeric = (schema) => ["integer", "number"].includes(schema.type);
const isName = (schema) => schema.type === "string" && !schema.enum; // which may hold spaces

function toText(schema, value) {
  if (value === undefined) return "";
  const plain = String(value).trim().toLowerCase();
  if (schema.type === "boolean") return String(isYes(value));
  if (schema.enum) return String(schema.enum.find((each) => String(each).toLowerCase() === plain) ?? value);
  if (Array.isArray(value)) return value.some((each) => /[,"]/.test(each)) ? JSON.stringify(value) : value.join(", ");
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

function fromText(schema, typed) {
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

function controlFor(schema, id, text, required) {
  const choices =
    schema.type === "boolean"
      ? [
          ["true", "Yes"],
          ["false", "No"],
        ]
      : schema.enum?.map((each) => [String(each), String(each)]);
  const usual = choices?.find(([value]) => value === String(schema.default))?.[1] ?? schema.default;
  const blank = required ? "" : `Default${usual === undefined ? "" : `: ${usual}`}`;
  if (choices) {
    const unlisted = text && !choices.some(([value]) => value === text) && option(text);
    return h(
      "select",
      { id },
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
    placeholder: blank,
    list: schema.examples && `${id}:examples`,
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
  });
}

function helpFor(schema) {
  if (schema.anyOf) return `${schema.description} One number, or red, green, blue.`;
  if (schema.type === "array") return `${schema.description} Separate them with commas.`;
  return schema.type === "object" ? `${schema.description} As JSON.` : schema.description;
}

export function field({ id, key, schema, value, required, problem, onChange }) {
  const first = toText(schema, value);
  const control = controlFor(schema, id, first, required);
  control.value = first;
  control.ariaRequired = required;
  control.ariaInvalid = Boolean(problem);
  control.setAttribute("aria-describedby", `${id}:about`);
  control.addEventListener("input", () => onChange(control.value === first ? value : fromText(schema, control.value)));
  return h(
    "div",
    { class: "field" },
    h("label", { for: id }, titleOf(key)),
    control,
    schema.examples &&
      h(
        "datalist",
        { id: `${id}:examples` },
        schema.examples.map((each) => option(each)),
      ),
    h(
      "p",
      { id: `${id}:about`, class: problem ? "problem" : "hint" },
      (problem ?? helpFor(schema) ?? "").replaceAll("`", ""),
    ),
  );
}
