// Finds a place beside each prop for its name.

import { h } from "../core/dom.js";

const NAME_PX = { high: 16, letter: 7, widest: 150 };
const CROWDED_PX2 = 8000; // with less room than this for each prop, names over dots would hide the picture

const overlaps = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

/** Boxes for a name, as [left, top, right, bottom]: below the prop, above it, and at its sides. */
function boxesBy({ prop, spots, box, radius_px }, wide_px) {
  const [width, gap] = [Math.min(NAME_PX.widest, NAME_PX.letter * prop.table.name.length + 8), radius_px + 1];
  const left = Math.max(0, Math.min(wide_px - width, (box[0] + box[2] - width) / 2));
  // By the pixels that are next to it, as the middle of a roof is far above the foot of its box.
  let [top, bottom] = [Infinity, -Infinity];
  for (let at = 0; at < spots.length; at += 2) {
    if (spots[at] < left - gap || spots[at] > left + width + gap) continue;
    top = Math.min(top, spots[at + 1]);
    bottom = Math.max(bottom, spots[at + 1]);
  }
  if (top > bottom) [top, bottom] = [box[1], box[3]];
  const middle = (box[1] + box[3] - NAME_PX.high) / 2;
  const corners = [[left, bottom + gap], [left, top - gap - NAME_PX.high], [box[2] + gap, middle], [box[0] - gap - width, middle]];
  return corners.map(([x, y]) => [x, y, x + width, y + NAME_PX.high]);
}

/** The names that there is room for. The chosen prop comes first, and then the largest. */
export function labels(drawn, { wide_px, high_px, isBare, isChosen }) {
  const [taken, isCrowded] = [[], wide_px * high_px < CROWDED_PX2 * drawn.length];
  const isInside = ([left, top, right, bottom]) => left >= 0 && top >= 0 && right <= wide_px && bottom <= high_px;
  const chosen = drawn.find(({ prop }) => isChosen(prop));
  return drawn
    .toSorted((a, b) => (b === chosen) - (a === chosen) || b.spots.length - a.spots.length)
    .map((each) => {
      const free = boxesBy(each, wide_px).filter((box) => isInside(box) && !taken.some((other) => overlaps(box, other)));
      const box = free.find(isBare) ?? ((each === chosen || !isCrowded) && free[0]);
      if (!box) return null;
      taken.push(box);
      const label = h("span", { class: each === chosen && "chosen" }, each.prop.table.name);
      Object.assign(label.style, { left: `${box[0]}px`, top: `${box[1]}px`, width: `${box[2] - box[0]}px` });
      return label;
    });
}
