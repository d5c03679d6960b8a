// The controller definition, and where xLights reads it.

import { fold, h, hint } from "../core/dom.js";

const NAME = "pixelnode.xcontroller";
const PLACES = {
  Windows: "C:\\Program Files\\xLights\\controllers",
  macOS: "xLights.app/Contents/Resources/controllers",
  Linux: "/usr/share/xLights/controllers",
};

export const definition = () =>
  fold(
    "First, add pixelnode to xLights",
    () => [
      h("p", {}, "xLights offers Upload Output only for controllers that it knows. Put this file in its controllers folder, and restart xLights."),
      h("a", { class: "button", href: `/api/v1/${NAME}`, download: NAME }, `Download ${NAME}`),
      h("dl", { class: "places" }, Object.entries(PLACES).map(([system, place]) => [h("dt", {}, system), h("dd", {}, place)])),
      hint("Unpack an AppImage first, with --appimage-extract. An update of xLights may remove the file. An import needs no such file."),
    ],
    { class: "group" },
  );
