// The frame around the views: the heading, the tabs, and which cards are awake.

import { updateBanners } from "./core/banners.js";
import { h, setText } from "./core/dom.js";
import { node, watchNode } from "./core/node.js";
import { address, duration } from "./core/words.js";
import { isNew } from "./guide/claim.js";
import { VIEWS } from "./views.js";

const byId = (id) => document.getElementById(id);
const built = new Map(); // views are kept, and with them whatever was typed
let awake = null;

function build(view) {
  const element = h("div", { class: "view" });
  const cards = ["top", "main", "side"].flatMap((place) => {
    const made = (view[place] ?? []).map((card) => card());
    if (made.length)
      element.append(
        h(
          "div",
          { class: `column ${place}` },
          made.map((card) => card.element),
        ),
      );
    return made;
  });
  byId("main").append(element);
  built.set(view, { element, cards });
}

function render() {
  const view = VIEWS.find((each) => `#${each.id}` === location.hash) ?? VIEWS[0];
  for (const tab of byId("views").children) tab.ariaCurrent = tab.hash === `#${view.id}` ? "page" : null;
  document.body.classList.toggle("unreachable", !node.reachable);
  updateBanners(byId("banners"));
  if (!node.status) return;

  const { name, version, uptime_s } = node.status;
  document.title = `${name} · pixelnode`;
  setText(byId("name"), name);
  setText(byId("about"), `${address(node.status)} · v${version} · up ${duration(uptime_s)}`);

  if (!built.has(view)) build(view);
  for (const [each, { element }] of built) element.hidden = each !== view;
  const wanted = document.hidden ? null : built.get(view);
  if (wanted !== awake) {
    awake?.cards.forEach((card) => card.hide?.());
    wanted?.cards.forEach((card) => card.show?.());
    awake = wanted;
  }
  awake?.cards.forEach((card) => card.update?.(node));
}

byId("views").append(...VIEWS.filter((view) => view.title).map((view) => h("a", { href: `#${view.id}` }, view.title)));
addEventListener("hashchange", () => {
  render();
  scrollTo(0, 0);
});
document.addEventListener("visibilitychange", render);
new ResizeObserver(([{ contentRect }]) =>
  document.documentElement.style.setProperty("--dock", `${contentRect.height}px`),
).observe(document.querySelector(".dock"));
if (!location.hash && (await isNew())) history.replaceState(null, "", "#guide");
watchNode(render);
