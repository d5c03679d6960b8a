// The staff page. It asks the node each second, and the answer to a tap is the new state too.

import { h, keepRows, redraw, setText } from "../core/dom.js";
import { Refusal, request } from "../core/http.js";
import { adopt, code, forget, takeFromLink } from "./code.js";

const PERIOD_MS = 1000;
const PROBLEM_MS = 8000;
const OVERRULED = {
  console: "A lighting console is in control. Your tile shows when it stops.",
  held: "A switch or the technician is holding a scene. Your tile shows when that ends.",
  test: "The technician is testing the lights. Your tile shows when that ends.",
};
const $ = (id) => document.getElementById(id);

let [view, isReachable, problem] = [null, true, null];
let [timer, problemTimer, turn] = [null, null, 0];
let [wantedLevel, isDimming, isEntering] = [null, false, false];

async function refresh() {
  clearTimeout(timer);
  if (document.hidden) return;
  const mine = ++turn;
  const answer = await request("GET", "staff").catch(() => null);
  if (mine === turn) show(answer?.data);
}

/** With no `news`, the node is out of reach. An answer that is still on its way is older, and is dropped. */
function show(news) {
  turn++;
  [view, isReachable] = [news ?? view, Boolean(news)];
  clearTimeout(timer);
  timer = setTimeout(refresh, PERIOD_MS);
  if (news && !news.has_code) forget();
  draw();
}

async function act(path, body) {
  if (!code()) return;
  try {
    const { data } = await request("POST", `staff/${path}`, { body, code: code(), isSlow: false });
    problem = null;
    show(data);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.code === "unreachable") show(null);
    else if (error.code === "wrong_code") turnedDown();
    else tell(String(error));
  }
}

function tell(text) {
  problem = text;
  clearTimeout(problemTimer);
  if (text) problemTimer = setTimeout(() => tell(null), PROBLEM_MS);
  draw();
}

function turnedDown() {
  forget();
  setText($("entry-problem"), "This device's code is no longer valid. Ask for the new one.");
  draw();
  $("code").focus();
}

async function enter(offered) {
  isEntering = true;
  try {
    await adopt(offered);
    setText($("entry-problem"), "");
    $("entry").reset();
  } catch (error) {
    if (error.code === "wrong_code" && offered === code()) turnedDown();
    else setText($("entry-problem"), String(error));
  }
  isEntering = false;
  draw();
}

/** One request at a time, always with the newest level. */
async function dim() {
  wantedLevel = $("dimmer").valueAsNumber;
  drawLevel(wantedLevel);
  if (isDimming) return;
  isDimming = true;
  for (let sent; sent !== wantedLevel; ) await act("master", { level: (sent = wantedLevel) });
  isDimming = false;
  draw();
}

function tile({ name }) {
  const state = h("small", { "aria-hidden": "true" });
  const label = h("span", { class: "label" }, h("strong", {}, name), state);
  const onclick = () => act("play", { name });
  const element = h("button", { type: "button", class: "tile", onclick }, h("span", { class: "look" }), label);
  const update = ({ kind, colours, playing }) => {
    const isOn = playing && !view.blackout;
    const stops = colours.length ? [...colours, ...(colours.length > 1 ? [] : colours)] : ["#39415a", "#232838"];
    element.style.setProperty("--look", `linear-gradient(110deg, ${stops})`);
    element.ariaPressed = isOn;
    element.classList.toggle("playlist", kind === "playlist");
    setText(state, isOn ? (view.overruled_by ? "Waiting" : "On") : "");
  };
  return { element, update };
}

function notices() {
  if (!isReachable) return [["bad", "The lights are out of reach. Check the Wi-Fi. This page keeps trying."]];
  if (!view || !code()) return [];
  return [
    problem && ["bad", problem],
    view.blackout && ["idle", "The lights are off. Tap a tile to turn them on."],
    !view.blackout && !view.level && ["warn", "The dimmer is at 0%, so the lights are dark."],
    !view.blackout && view.overruled_by && ["info", OVERRULED[view.overruled_by]],
    view.locked && ["warn", "Locked for a show: the dimmer cannot be moved."],
    !view.tiles.length && ["idle", "There are no tiles yet. Ask your technician for some."],
  ].filter(Boolean);
}

function drawLevel(level) {
  $("dimmer").value = level;
  $("dimmer").ariaValueText = `${level}%`;
  $("dimmer").style.setProperty("--level", level / 100);
  setText($("level"), `${level}%`);
}

function draw() {
  redraw($("notices"), notices(), (all) => all.map(([tone, text]) => h("p", { class: `notice ${tone}` }, text)));
  document.body.classList.toggle("gone", !isReachable);
  if (!view) return;
  setText($("name"), view.name);
  document.title = `${view.name} lights`;
  setText($("control"), isReachable ? `In control: ${view.control}` : "");
  $("tiles").hidden = $("controls").hidden = !code();
  if (!isEntering) $("entry").hidden = Boolean(code());
  const about = view.has_code ? "Or scan its QR code. It is needed only once." : "There is none yet. Ask your technician.";
  setText($("entry-about"), about);
  keepRows($("tiles"), view.tiles, (each) => each.name, tile);
  if (!isDimming) drawLevel(view.level);
  $("dimmer").disabled = view.locked;
  $("off").ariaPressed = view.blackout;
  $("resume").hidden = view.schedule === "none";
  setText($("resume"), view.schedule === "left" || view.blackout ? "Back to schedule" : "On schedule");
}

function enterFromLink() {
  const offered = takeFromLink();
  if (offered) enter(offered);
  return offered;
}

$("entry").addEventListener("submit", (event) => {
  event.preventDefault();
  enter($("code").value);
});
$("dimmer").addEventListener("input", dim);
$("off").addEventListener("click", () => act("master", { blackout: !view.blackout }));
$("resume").addEventListener("click", () => act("resume"));
document.addEventListener("visibilitychange", refresh);
window.addEventListener("hashchange", enterFromLink);
if (!enterFromLink() && code()) enter(code());
refresh();
