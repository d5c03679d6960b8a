// Where the node is. A page on plain HTTP may not ask the phone, so the place is typed, or pasted from a map.

import { card, h, option } from "../core/dom.js";
import { Refusal } from "../core/http.js";
import { keyAt, setting } from "../core/setting.js";
import { setAt } from "../settings/draft.js";

export const BROWSER_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;
export const PLACE_HELP = "For sunset and sunrise. Paste them from a map. South and west are negative, or end in S and W.";
export const placeInput = () => h("input", { placeholder: "52.52, 13.40", autocomplete: "off", spellcheck: "false" });

const NUMBER = String.raw`\d+(?:[.,]\d+)?`;
const ANGLE = String.raw`([-+]?)(${NUMBER})\s*(?:°\s*(?:(${NUMBER})\s*['′’]\s*(?:(${NUMBER})\s*(?:["″”]|''))?)?)?\s*([NSEW]?)`;
const PLACE = new RegExp(String.raw`^\(?${ANGLE}(?:[\s,;/]+|(?<=[NSEW]))${ANGLE}\)?$`);

/** [latitude, longitude] of "52.52, 13.40", "52,52 13,40", "33.9 S 151.2 E" or 52°31'12"N 13°24'18"E. */
function placeOf(text) {
  const found = text.slice(0, 100).toUpperCase().replace(/[−–]/g, "-").match(PLACE);
  // "52,52" is more likely half a place than a whole one.
  if (!found || /^-?\d+,\d+$/.test(text)) {
    const remedy = "Write the latitude and then the longitude, as in 40.71, -74.01.";
    throw new Refusal({ code: "invalid", message: "That is no place.", remedy });
  }
  const angles = [found.slice(1, 6), found.slice(6)].map(([sign, degrees, minutes, seconds, side]) => {
    const parts = [degrees, minutes, seconds].map((each = "0", at) => Number(each.replace(",", ".")) / 60 ** at);
    const size = Number((parts[0] + parts[1] + parts[2]).toFixed(4));
    return sign === "-" || /[SW]/.test(side) ? -size : size;
  });
  return /[EW]/.test(found[5]) ? angles.reverse() : angles;
}

export const readPlace = ({ shows }) => [shows?.latitude, shows?.longitude].filter((each) => each != null).join(", ");

export function writePlace(all, text) {
  const [latitude, longitude] = text ? placeOf(text) : [];
  setAt(all, ["shows", "latitude"], latitude);
  setAt(all, ["shows", "longitude"], longitude);
}

export function place() {
  const zones = [...new Set([BROWSER_ZONE, ...Intl.supportedValuesOf("timeZone")])];
  const offered = h(
    "datalist",
    { id: "zones" },
    zones.map((zone) => option(zone)),
  );
  const zone = h("input", { list: "zones", placeholder: "The machine's", autocomplete: "off", spellcheck: "false" });
  const fields = [
    setting("Time zone", zone, { about: `This device is in ${BROWSER_ZONE}.`, ...keyAt(["shows", "timezone"]) }),
    setting("Latitude and longitude", placeInput(), { about: PLACE_HELP, read: readPlace, write: writePlace }),
  ];
  return {
    element: card(
      "Place",
      fields.map((each) => each.element),
      offered,
    ),
    update: (node) => fields.forEach((each) => each.update(node)),
  };
}
