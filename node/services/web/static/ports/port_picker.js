// The choice of a port: the devices that the node has, on a picture, with what is free.

import { button, fill, fold, h, hint, labelled, option } from "../core/dom.js";
import { Refusal, request } from "../core/http.js";
import { count, names } from "../core/words.js";
import { connectionOf, loadCatalogue } from "./catalogue.js";
import { headerUsers, isFree, outletsOf } from "./outlets.js";
import { HEADER, PICO, nearestGround, picture } from "./pictures.js";

const BATCHES = [8, 16, 24];
const TYPED = { title: "Not plugged in yet", description: "Type the device's name", isTyped: true };
const VIRTUAL = { title: "No hardware", description: "Only the preview shows it", driver: "virtual" };
let made = 0;

export const loadMachine = async () => (await request("GET", "devices", { isSlow: true })).data;

/**
 * Gives { element, ports() }. Each port is the keys that put an output there, such as { driver, device, lane }.
 * The first free port is chosen from the start, or else `current`, an output's keys. With `several`, `wanted` of them are.
 * `outputs` are the settings of those that keep their ports. `onChange(ports, connection)` follows every choice.
 */
export function portPicker({ outputs = [], several = false, wanted = 1, current, onChange = () => {} } = {}) {
  const id = `picker:${made++}`;
  const [element, panel] = [h("div", { class: "column port-picker" }, hint("Looking for ports…")), h("div", { class: "column" })];
  const [figure, wiring] = [h("figure"), h("p", { role: "status", class: "wiring" })];
  let machine, catalogue, device, connection;
  let [outlets, boxes] = [[], []];

  const chosen = () => outlets.filter((_, place) => boxes[place]?.checked ?? outlets[place].user === undefined);
  const ports = () => (device?.isTyped && connection.example && !device.device ? [] : chosen().map(({ port }) => port));
  const outletsAt = (each) => outletsOf(machine, each, connectionOf(catalogue, each), outputs);

  async function look() {
    try {
      [machine, catalogue] = await Promise.all([loadMachine(), loadCatalogue()]);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return fill(element, h("p", { class: "problem", role: "alert" }, String(error)), button("Look again", look));
    }
    const rank = (each) => (each.protocol ? 0 : each.is_likely ? 1 : 2);
    const found = machine.devices
      .filter((each) => each.names[0] === each.device && connectionOf(catalogue, each))
      .sort((a, b) => rank(a) - rank(b));
    const { driver, protocol, device: name } = current ?? {};
    const own = current && connectionOf(catalogue, current);
    const typed = { ...TYPED, ...(own && own.driver !== "virtual" && { driver, protocol, device: name }) };
    const first = own
      ? (found.find((each) => each.names.includes(name ?? own.defaults.device)) ?? (typed.driver ? typed : VIRTUAL))
      : found.find((each) => each.is_likely && outletsAt(each).some(isFree));
    const hadFocus = element.contains(document.activeElement);
    fill(
      element,
      h(
        "div",
        { class: "heading" },
        hint(found.length ? (machine.board ?? "Plugged into the node") : "The node finds no port. Plug in a Pico or an FTDI adapter."),
        button("Look again", look, { class: "quiet" }),
      ),
      h(
        "fieldset",
        { class: "devices", "aria-label": "Device" },
        [...found, typed, VIRTUAL].map((each) => tile(each, each === first)),
      ),
      panel,
      machine.findings.map(({ message, remedy }) => hint(`${message} ${remedy}`)),
      machine.off.length > 0 && offList(machine.off, !first),
    );
    if (hadFocus) element.querySelector("button").focus();
    if (first) return show(first, own);
    [device, outlets] = [undefined, []];
    fill(panel);
    onChange([]);
  }

  function tile(each, checked) {
    const all = each.names ? outletsAt(each) : [];
    const isKnown = each.driver !== "serial" || each.protocol;
    const free = all.length > 1 ? `${all.filter(isFree).length} of ${all.length} free` : "Free";
    const users = [...new Set(all.flatMap(({ user }) => user ?? []))];
    const state =
      users.length && (all.length === 1 || !isKnown)
        ? `In use: ${names(users.map(String))}`
        : each.is_likely
          ? [free, each.data_pin && `pin ${each.data_pin}`].filter(Boolean).join(", ")
          : each.description;
    return h(
      "label",
      { class: "pick" },
      h("input", { type: "radio", name: id, checked, onchange: () => show(each) }),
      h("span", {}, h("strong", {}, each.title), h("small", {}, state)),
    );
  }

  function show(each, way) {
    device = each;
    const ways = catalogue.connections.filter(({ protocol, driver }) => (each.isTyped ? driver !== "virtual" : protocol));
    const user = outputs.find((output) => each.names?.includes(output.device));
    connection = way ?? connectionOf(catalogue, user ?? each) ?? ways[0];
    const isOpen = each.isTyped || (each.driver === "serial" && !each.protocol);
    const list = h("div", { class: "column" });
    const name = h("input", { autocomplete: "off", autocapitalize: "off", spellcheck: "false" });
    const kind = h("select", {}, ways.map(({ title }, place) => option(place, title)));
    kind.value = ways.indexOf(connection);
    name.value = each.device ?? connection.example;
    const draw = () => {
      if (each.isTyped) each.device = name.value.trim();
      fill(list, outletList());
      tell();
    };
    name.addEventListener("input", draw);
    kind.addEventListener("input", () => {
      if (name.value === connection.example) name.value = ways[kind.value].example;
      connection = ways[kind.value];
      draw();
    });
    fill(
      panel,
      isOpen && h("div", { class: "fields" }, labelled("What it is", kind), each.isTyped && labelled("Device name", name)),
      figure,
      list,
      wiring,
    );
    draw();
  }

  function outletList() {
    [outlets, boxes] = [outletsOf(machine, device, connection, outputs), []];
    if (outlets.length === 1) return [];
    const free = outlets.filter(isFree);
    const isCurrent = ({ port, user }) =>
      current && user === undefined && (port.gpio ?? port.lane) === Number(port.gpio === undefined ? (current.lane ?? 1) : current.gpio);
    const first = outlets.find(isCurrent) ?? free[0];
    const type = several ? "checkbox" : "radio";
    boxes = outlets.map((each) =>
      h("input", { type, name: `${id}:outlet`, checked: each === first || free.slice(1, wanted).includes(each), disabled: each.user !== undefined, onchange: tell }),
    );
    const batch = (label, size) =>
      button(label, () => {
        boxes.forEach((box, place) => (box.checked = free.slice(0, size).includes(outlets[place])));
        tell();
      });
    const note = ({ user, caution, pin }) => String(user ?? caution ?? (pin ? `pin ${pin}` : "free"));
    return [
      several &&
        free.length > 1 &&
        h(
          "div",
          { class: "row fills", role: "group", "aria-label": "Choose several" },
          batch("None", 0),
          BATCHES.filter((size) => size < free.length).map((size) => batch(String(size), size)),
          batch(`All ${free.length}`, free.length),
        ),
      h(
        "fieldset",
        { class: "outlets", "aria-label": "Ports" },
        outlets.map((each, place) =>
          h(
            "label",
            { class: `pick ${each.caution ? "caution" : ""}` },
            boxes[place],
            h("span", {}, h("strong", {}, each.label), h("small", {}, note(each))),
          ),
        ),
      ),
    ];
  }

  function tell() {
    const picked = chosen();
    const board = outlets[0].pin && (connection.protocol === "pixelnode" ? PICO : HEADER);
    const users = board === HEADER ? [...headerUsers(machine, outputs).keys()] : [];
    const stateOf = (each) => (picked.includes(each) ? "chosen" : isFree(each) ? "free" : "taken");
    const states = new Map([
      ...users.map((gpio) => [machine.header[gpio]?.pin, "taken"]),
      ...outlets.map((each) => [each.pin, stateOf(each)]),
    ]);
    const tap = (pin) => boxes[outlets.findIndex((each) => each.pin === pin)]?.click();
    const key = ["chosen", "free", "taken", "ground", "power"].map((state) =>
      h("span", { class: `key ${state}` }, state === "taken" ? "in use" : state),
    );
    figure.hidden = !board;
    if (board) fill(figure, picture(board, states, tap), h("figcaption", {}, key, h("span", {}, board.caption)));
    wiring.textContent = advice(picked, board);
    onChange(ports(), connection);
  }

  function advice(picked, board) {
    const cautions = [...new Set(picked.flatMap(({ caution }) => caution ?? []))];
    const warning = cautions.length ? ` Switch off ${names(cautions)} first, or choose other pins.` : "";
    if (!picked.length) return outlets.length > 1 ? "" : `${outlets[0].user} has this port.`;
    if (picked.length > 1) return `${count(picked.length, "port")} chosen.${board ? " Join each one's ground to a ground pin." : ""}${warning}`;
    if (connection.driver === "ftdi") return "Data to D1, any clock to D0, and ground to GND.";
    const clock = device.clock_pin ? `, any clock to pin ${device.clock_pin},` : "";
    return board ? `Data to pin ${picked[0].pin}${clock} and ground to pin ${nearestGround(board, picked[0].pin)}.${warning}` : "";
  }

  look();
  return { element, ports };
}

const offList = (off, open) =>
  fold(
    `Switched off: ${names(off.map(({ title }) => title), 5)}`,
    () => off.map(({ title, data_pin, remedy }) => h("p", { class: "hint" }, h("strong", {}, `${title}${data_pin ? ` (pin ${data_pin})` : ""}. `), remedy)),
    { open, class: "group" },
  );
