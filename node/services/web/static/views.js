// Every view, and its cards: across the top, in the main column, and beside it (below it on a phone).
//
// A card is a function that gives { element, update?, show?, hide? }. While its view is on the screen, `update` is
// called with each new status, and `show` and `hide` tell it when that begins and ends.

import { lock } from "./control/lock.js";
import { master } from "./control/master.js";
import { patterns } from "./control/patterns.js";
import { display } from "./display/card.js";
import { backup, workspace } from "./fleet/files.js";
import { fleet, memberCards } from "./fleet/fleet.js";
import { orders } from "./fleet/orders.js";
import { codeCard, guideCard, invitation } from "./guide/cards.js";
import { guide } from "./guide/guide.js";
import { buttons, sceneChannel } from "./scenes/buttons.js";
import { mqtt } from "./scenes/mqtt.js";
import { now, sceneOptions } from "./scenes/now.js";
import { tiles } from "./scenes/tiles.js";
import { editor, outputTable } from "./settings/editor.js";
import { file } from "./settings/file.js";
import { saves } from "./settings/saves.js";
import { colourOrder } from "./settings/order.js";
import { fileList } from "./shows/files.js";
import { multisync } from "./shows/multisync.js";
import { options, sound } from "./shows/options.js";
import { place } from "./shows/place.js";
import { playing } from "./shows/playing.js";
import { playlists } from "./shows/playlists.js";
import { recording } from "./shows/recording.js";
import { schedule } from "./shows/schedule.js";
import { staffCard } from "./staff/card.js";
import { events } from "./watch/events.js";
import { findings } from "./watch/findings.js";
import { outputs, previews } from "./watch/outputs.js";
import { firstSetup, setup } from "./watch/setup.js";
import { sources } from "./watch/sources.js";
import { supplies } from "./watch/supplies.js";
import { verdict } from "./watch/verdict.js";
import { xlights } from "./watch/xlights.js";
import { firstImport, importCard } from "./xlights/card.js";

export const VIEWS = [
  {
    id: "watch",
    title: "Watch",
    top: [verdict],
    main: [findings, invitation, firstImport, firstSetup, display, outputs],
    side: [sources, supplies, setup, xlights, events],
  },
  { id: "control", title: "Control", main: [master, patterns], side: [display, previews, lock, codeCard] },
  {
    id: "scenes",
    title: "Scenes",
    top: [now],
    main: [findings, tiles],
    side: [sceneOptions, staffCard, mqtt, buttons, sceneChannel],
  },
  {
    id: "shows",
    title: "Shows",
    top: [playing],
    main: [findings, fileList, playlists, schedule],
    side: [multisync, options, sound, place, recording],
  },
  { id: "fleet", title: "Fleet", top: [fleet], main: [orders, memberCards], side: [backup, workspace] },
  {
    id: "settings",
    title: "Settings",
    top: [outputTable],
    main: [editor],
    side: [guideCard, importCard, colourOrder, saves, file],
  },
  { id: "guide", main: [guide] }, // with no title, it has no tab
];
