// The order of the scenes. They are dragged into place, or moved by buttons.

import { formDialog } from "../core/dialog.js";
import { button, h, hint } from "../core/dom.js";
import { grip } from "../core/dragging.js";
import { listOf, saveSettings, settings } from "../core/settings.js";

export function reorder() {
  const list = h("ol", { class: "items", "aria-label": "Scenes" });
  const said = h("p", { class: "unseen", role: "status" });
  const order = () => [...list.children].map((each) => each.dataset.name);

  function row(name) {
    /** Before the row that has this place now. */
    function put(place) {
      const focused = document.activeElement;
      if (place >= 0 && list.children[place] !== element) list.insertBefore(element, list.children[place] ?? null);
      focused.focus({ preventScroll: !element.contains(focused) });
      said.textContent = `${name}: ${order().indexOf(name) + 1} of ${list.children.length}`;
    }
    const move = (way, by) =>
      button("", () => put(order().indexOf(name) + by), { class: `icon ${way}`, "aria-label": `Move ${way}: ${name}` });
    const handle = grip(name, [list], (_, place) => put(place));
    const element = h("li", { "data-name": name }, handle, h("div", {}, name), move("up", -1), move("down", 2));
    return element;
  }

  function submit() {
    const names = order();
    const place = (scene) => (names.indexOf(String(scene.name)) + 1 || Infinity); // one that is new goes last
    return saveSettings((all) => all.scenes?.sort((a, b) => place(a) - place(b)));
  }

  list.append(...listOf(settings().scenes).map((scene) => row(String(scene.name))));
  const about = hint("The staff page, a stepping button and the scene channel go by it, unless they have their own list.");
  formDialog("Order of the scenes", [about, list, said], { submit });
}
