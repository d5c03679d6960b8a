// A figure against its limit, over the last minute.

import { h, setText } from "../core/dom.js";

const SECONDS = 60;
const HEIGHT = 30;

function svg(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

export function gauge(title) {
  const [value, against] = [h("strong"), h("span", { class: "hint" })];
  const [area, line, ceiling] = ["area", "line", "ceiling"].map((name) => svg("path", { class: name }));
  const chart = svg("svg", {
    viewBox: `0 0 ${SECONDS - 1} ${HEIGHT}`,
    preserveAspectRatio: "none",
    "aria-hidden": true,
  });
  chart.append(area, line, ceiling);
  const element = h(
    "div",
    { class: "gauge", role: "group", "aria-label": title },
    h("p", {}, value, " ", against),
    chart,
  );
  return {
    element,
    /** `history` has a value a second, oldest first. */
    update({ text, note, limit, history = [], pressed = false }) {
      setText(value, text);
      setText(against, note);
      element.classList.toggle("warn", pressed);
      const top = Math.max(limit, ...history) || 1;
      const y = (each) => (HEIGHT - ((HEIGHT - 1) * each) / top).toFixed(2);
      const start = SECONDS - history.length;
      const points = history.map((each, second) => `${start + second},${y(each)}`).join(" ");
      line.setAttribute("d", points && `M${points}`);
      area.setAttribute("d", points && `M${start},${HEIGHT} ${points} V${HEIGHT}Z`);
      ceiling.setAttribute("d", `M0,${y(limit)} H${SECONDS - 1}`);
    },
  };
}
