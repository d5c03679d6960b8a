// Draws an output's levels: a canvas for each string, with one canvas pixel for each LED.

import { button, fill, h } from "../core/dom.js";
import { shader } from "../display/shade.js";
import { wiredStrings } from "../display/strings.js";
import { isTested, toggleTest } from "../display/testing.js";

const STRIP_CELL_PX = 11;
const MOST_STRIP_ROWS = 24;
const LARGEST_CELL_PX = 22;
const TALLEST_PX = 240;
const UNLIT = 0xff1a1a1a; // so that a dark pixel can still be counted

function columnsOf(string, { shape, width }, room_px) {
  if (shape === "strip" || (shape === "patch" && !string.zigzag)) {
    return Math.min(
      string.pixels,
      Math.max(10 * Math.floor(room_px / STRIP_CELL_PX / 10), 10, Math.ceil(string.pixels / MOST_STRIP_ROWS)),
    );
  }
  return Math.min(string.pixels, (shape !== "patch" && width) || string.zigzag || Math.ceil(Math.sqrt(string.pixels)));
}

function panel(string, layout, room_px) {
  const columns = columnsOf(string, layout, room_px);
  const rows = Math.ceil(string.pixels / columns);
  const snakes = layout.shape === "zigzag" || (layout.shape === "patch" && string.zigzag > 0);
  const fit_px = Math.min(LARGEST_CELL_PX, room_px / columns, Math.max(1, TALLEST_PX / rows));
  const cell_px = fit_px >= 6 ? Math.floor(fit_px) : fit_px;
  const canvas = h("canvas", { width: columns, height: rows, role: "img", "aria-label": `Preview of ${string.name}` });
  canvas.classList.toggle("dots", cell_px >= 6);
  canvas.style.width = `${columns * cell_px}px`;
  canvas.style.setProperty("--cell", `${cell_px}px`);
  const image = new ImageData(columns, rows);
  const [cells, shade] = [new Uint32Array(image.data.buffer), shader(string.gamma)];
  const isTurned = layout.shape === "patch" && string.zigzag > 0 && string.reverse; // its picture begins at its far end

  function draw(rgb) {
    for (let pixel = 0; pixel < string.pixels; pixel++) {
      const [row, along] = [Math.floor(pixel / columns), pixel % columns];
      const to = row * columns + (snakes && row % 2 ? columns - 1 - along : along);
      cells[isTurned ? cells.length - 1 - to : to] = shade(rgb, string.first + pixel) || UNLIT;
    }
    canvas.getContext("2d").putImageData(image, 0, 0);
  }
  const tap = button("", () => toggleTest([string]), { class: "tap", "aria-label": `Test ${string.name}` });
  const caption = string.name !== string.output && h("figcaption", {}, string.name);
  return { element: h("figure", {}, canvas, caption, tap), draw, mark: () => (tap.ariaPressed = isTested([string])) };
}

/** `layout` is { shape, width }, where shape is "strip", "grid", "zigzag", or "patch": a grid where the patch has one. */
export function picture(output, layout) {
  const strings = wiredStrings(output).filter((string) => !string.prop); // the others are in the display
  const element = h("div", { class: "picture", hidden: !strings.length });
  let [panels, latest, room_px] = [[], null, 0];

  function arrange() {
    panels = strings.map((string) => panel(string, layout, room_px));
    fill(
      element,
      panels.map((each) => each.element),
    );
    draw(latest);
  }

  function draw(rgb) {
    latest = rgb;
    panels.forEach((each) => each.draw(rgb));
  }

  new ResizeObserver(([{ contentRect }]) => {
    if (!contentRect.width || contentRect.width === room_px) return;
    room_px = contentRect.width;
    requestAnimationFrame(arrange);
  }).observe(element);
  return { element, arrange, draw, mark: () => panels.forEach((each) => each.mark()) };
}
