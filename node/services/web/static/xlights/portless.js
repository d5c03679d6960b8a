// Gives ports to the models that have none in xLights. They are listed in the order of their channels.

import { button, h, hint, setText, tick } from "../core/dom.js";
import { count } from "../core/words.js";
import { amendingDialog } from "./amending.js";

const MOST_PORTS = 128;

/** `use` gets { port, spreads } by each model's name. */
export function portlessDialog({ portless, ports }, use) {
  const given = new Set(portless.map(({ port }) => port));
  const firstFree = 1 + Math.max(0, ...ports.filter(({ number, is_serial }) => !is_serial && !given.has(number)).map(({ number }) => number));
  const totals = h("p", { class: "hint", role: "status" });
  const rows = portless.map((model, place) => {
    const attributes = { type: "number", inputmode: "numeric", min: 1, max: MOST_PORTS, placeholder: "None" };
    const input = h("input", { ...attributes, value: model.port, "aria-label": `Port of ${model.name}`, oninput: () => fillDown(place) });
    const spreads = model.strings > 1 && tick(`A port for each of its ${model.strings} strings`, model.spreads);
    return { model, input, spreads, isSet: place > 0 && model.port !== portless[place - 1].port };
  });
  const taken = ({ model, spreads }) => (spreads && spreads.control.checked ? model.strings : 1);

  function fillDown(place) {
    rows[place].isSet = true;
    for (const row of rows.slice(place + 1)) {
      if (row.isSet) break;
      row.input.value = rows[place].input.value;
    }
    tell();
  }

  function setAll(step) {
    let port = firstFree;
    for (const row of rows) {
      row.input.value = step === null ? "" : port;
      row.isSet = Boolean(step);
      port += step * taken(row);
    }
    tell();
  }

  function tell() {
    const placed = rows.filter(({ input }) => input.value);
    const used = new Set(placed.flatMap((row) => Array.from({ length: taken(row) }, (_, each) => row.input.valueAsNumber + each)));
    setText(totals, `${placed.length} of ${count(rows.length, "model")} on ${count(used.size, "port")}.`);
  }

  const entry = ({ model, input, spreads }) =>
    h("li", {}, h("p", {}, model.name, " ", h("span", { class: "hint" }, count(model.pixels, "pixel"))), input, spreads);
  const content = [
    hint("Type the port of the first model on each port. The models below it follow. On a port, they must be wired in this order."),
    h(
      "div",
      { class: "row fills" },
      rows.length > 1 && button("A port each", () => setAll(1)),
      button(`${rows.length > 1 ? "All on port" : "Port"} ${firstFree}`, () => setAll(0)),
      button("Clear", () => setAll(null)),
    ),
    totals,
    h("ul", { class: "portless", onchange: tell }, rows.map(entry)),
  ];
  const chosen = () =>
    rows.filter(({ input }) => input.value).map((row) => [row.model.name, { port: row.input.valueAsNumber, spreads: taken(row) > 1 }]);
  tell();
  amendingDialog("Models with no port", content, { verb: "Use these ports", submit: (signal) => use(Object.fromEntries(chosen()), signal) });
}
