// Draws an output's levels: a canvas for each string, with one canvas pixel for each LED.

import { fill, h } from "../core/dom.js";

const STRIP_CELL_PX = 11;
const MOST_STRIP_ROWS = 24;
const LARGEST_CELL_PX = 22;
const TALLEST_PX = 240;
const UNLIT = 26; // so that a dark pixel can still be counted

/** From a level on the wire back to what the sender meant, which is what a screen wants. */
const curve = (gamma) => Uint8Array.from({ length: 256 }, (_, level) => Math.round(255 * (level / 255) ** (1 / gamma)));

function columnsOf(string, { shape, width }, room_px) {
  if (shape === "strip" || (shape === "patch" && !string.zigzag)) {
    return Math.min(
      string.pixels,
      Math.max(10 * Math.floor(room_px / STRIP_CELL_PX / 10), 10, Math.ceil(string.pixels / MOST_STRIP_ROWS)),
    );
  }
  return Math.min(string.pixels, (shape !== "patch" && width) || string.zigzag || Math.ceil(Math.sqrt(string.pixels)));
}

function panel(string, first, layout, room_px) {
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
  const curves = string.gamma.slice(0, 3).map(curve);

  function draw(rgb) {
    for (let pixel = 0; pixel < string.pixels; pixel++) {
      const [row, along] = [Math.floor(pixel / columns), pixel % columns];
      const to = 4 * (row * columns + (snakes && row % 2 ? columns - 1 - along : along));
      for (let colour = 0; colour < 3; colour++) {
        image.data[to + colour] = Math.max(UNLIT, curves[colour][rgb?.[3 * (first + pixel) + colour] ?? 0]);
      }
      image.data[to + 3] = 255;
    }
    canvas.getContext("2d").putImageData(image, 0, 0);
  }
  return { canvas, draw };
}

/** `layout` is { shape, width }, where shape is "strip", "grid", "zigzag", or "patch": a grid where the patch has one. */
export function picture(strings, layout) {
  const element = h("div", { class: "picture" });
  let [panels, latest, room_px] = [[], null, 0];

  function arrange() {
    let next = 0;
    panels = strings.map((string) => {
      const first = next + string.leading_nulls;
      next = first + string.pixels + string.trailing_nulls;
      return panel(string, first, layout, room_px);
    });
    fill(
      element,
      panels.map(({ canvas }, index) =>
        h("figure", {}, canvas, strings[1] && h("figcaption", {}, strings[index].name)),
      ),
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
  return { element, arrange, draw };
}
