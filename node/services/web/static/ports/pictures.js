// A Raspberry Pi's header and a Pico, seen from above, with their pins numbered.

const PITCH = 18;
const range = (length) => Array.from({ length }, (_, place) => place + 1);

export const HEADER = {
  title: "The Raspberry Pi's header",
  caption: "Pin 1 is at the end furthest from the USB sockets.",
  grounds: [6, 9, 14, 20, 25, 30, 34, 39],
  power: [1, 2, 4, 17],
  height: 48,
  at: (pin) => [15 + PITCH * Math.floor((pin - 1) / 2), pin % 2 ? 33 : 15],
  parts: () => [],
};

export const PICO = {
  title: "The Pico",
  caption: "",
  grounds: [3, 8, 13, 18, 23, 28, 33, 38],
  power: [36, 39, 40],
  height: 96,
  at: (pin) => (pin <= 20 ? [15 + PITCH * (pin - 1), 82] : [15 + PITCH * (40 - pin), 14]),
  parts: () => [
    svg("rect", { class: "fitting", x: 0, y: 34, width: 36, height: 28, rx: 3 }),
    svg("text", { x: 18, y: 48 }, "USB"),
    svg("rect", { class: "fitting", x: 170, y: 32, width: 32, height: 32, rx: 3 }),
  ],
};
export const PICO_LANE_PINS = [4, 5, 6, 7, 9, 10, 11, 12];

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat());
  return element;
}

export function nearestGround(board, pin) {
  const distance = (other) => Math.hypot(...board.at(pin).map((each, axis) => each - board.at(other)[axis]));
  return board.grounds.toSorted((a, b) => distance(a) - distance(b))[0];
}

/** `states` maps a pin to "chosen", "free" or "taken". The list beside it does all that a tap on it does. */
export function picture(board, states, onTap) {
  const pins = range(40).map((pin) => {
    const [x, y] = board.at(pin);
    const isGround = board.grounds.includes(pin);
    const state = states.get(pin) ?? (isGround ? "ground" : board.power.includes(pin) ? "power" : "other");
    const shape = isGround
      ? svg("rect", { x: x - 7.5, y: y - 7.5, width: 15, height: 15, rx: 2 })
      : svg("circle", { cx: x, cy: y, r: 8 });
    const element = svg("g", { class: `pin ${state}`, "data-pin": pin }, shape, svg("text", { x, y }, String(pin)));
    element.addEventListener("click", () => onTap(pin));
    return element;
  });
  const label = `${board.title}. Ground is on pins ${board.grounds.join(", ")}.`;
  return svg(
    "svg",
    { class: "board", viewBox: `0 0 372 ${board.height}`, role: "img", "aria-label": label },
    svg("rect", { class: "base", width: 372, height: board.height, rx: 6 }),
    board.parts(),
    pins,
  );
}
