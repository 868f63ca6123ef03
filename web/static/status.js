// Keeps the page in touch with the station. One poll a second notices a lost station, and
// restarts whichever stream has ended.

import { offerAimingAid } from "./aiming.js";
import { announce, byId, codeNodes, element, getJson, percent, setText, visible, when } from "./common.js";
import { offerFocusAid } from "./focus.js";
import { History } from "./history.js";
import { Picture } from "./picture.js";

const POLL_MS = 1000;
const TIMEOUT_MS = 4000;
// Characters that fit on one line at the largest size.
const SHORT_CODE = 14;
const STATES = { starting: "Starting", scanning: "Scanning", fault: "Fault", lost: "Offline" };
const FAULTS = {
  camera: "The camera is not working.",
  storage: "Scans are not being stored.",
  scanner: "The scanner is not working.",
  page: "This page could not be served.",
};
// The storage faults under which scans are still stored, by how appliance/store.py words them.
const WARNINGS = [
  ["the disk of ", "Scans may soon not be stored."],
  ["the history was damaged:", "Earlier scans have been set aside."],
  ["the history has lost scans:", "Earlier scans are missing."],
];

const picture = new Picture();
const history = new History();
let events = null;
let started = null;
// The newest scan shown: undefined until the first answer, null for an empty history.
let last;
let polling = false;
let nextPoll;

async function poll() {
  if (polling || document.hidden) return;
  polling = true;
  clearTimeout(nextPoll);
  const status = await getJson("api/status", TIMEOUT_MS).catch(() => null);
  if (status === null) showLost();
  else if (!document.hidden) await keepUp(status);
  polling = false;
  nextPoll = setTimeout(poll, POLL_MS);
}

async function keepUp(status) {
  showStatus(status);
  if (status.width !== null) picture.play();
  else if (status.state === "starting") {
    picture.stop("Getting ready. The very first start takes a minute or more.");
  } else picture.stop("No picture from the camera");

  const restarted = status.started !== started;
  if (restarted) stopListening();
  if (!events) await listen(restarted);
  else if (history.failed) history.reload();
  if (events) started = status.started;
  if (last) setText("last-time", when(last.time));
}

// Catches up from the history, then follows it from exactly that scan on. While the station has
// no room for another listener this runs at every poll, so the page is then a second behind.
async function listen(restarted) {
  const page = await getJson("api/scans?limit=1", TIMEOUT_MS).catch(() => null);
  const newest = page?.scans[0] ?? null;
  const changed = page === null || newest?.id !== last?.id;
  if (restarted || changed || history.failed) history.reload();
  if (page === null || document.hidden) return;
  if (changed && newest && last !== undefined) greet(newest);
  showLast(newest);
  events = new EventSource(`api/events?after=${newest?.id ?? 0}`);
  events.addEventListener("error", stopListening);
  events.addEventListener("scan", (event) => {
    const scan = JSON.parse(event.data);
    showLast(scan);
    greet(scan);
    history.scanned(scan);
  });
}

function stopListening() {
  events?.close();
  events = null;
}

function showLast(scan) {
  if (last && scan && last.id === scan.id && last.time === scan.time) return;
  last = scan;
  byId("last-empty").hidden = scan !== null;
  byId("last-scan").hidden = scan === null;
  setText("last-time", scan ? when(scan.time) : "");
  if (scan === null) return;
  byId("last-time").dateTime = scan.time;
  byId("last-code").replaceChildren(...codeNodes(scan));
  byId("last-code").classList.toggle("long", scan.text.length > SHORT_CODE);
  setText("last-type", scan.symbology);
  setText("last-gtin", scan.gtin ?? "None");
  setText("last-confidence", percent(scan.confidence));
}

// The same product twice must be noticed twice.
function greet(scan) {
  const card = byId("last");
  card.classList.add("fresh");
  for (const animation of card.getAnimations()) animation.currentTime = 0;
  const addon = scan.addon ? `, add-on ${scan.addon}` : "";
  announce(`Scanned ${scan.symbology} ${visible(scan.text)}${addon}`);
}

function headline(part, cause) {
  const warning = part === "storage" && WARNINGS.find(([start]) => cause.startsWith(start));
  return warning ? warning[1] : (FAULTS[part] ?? "Fault.");
}

function showStatus(status) {
  const faults = Object.entries(status.faults);
  showState(status.state, faults.map(([part, cause]) => [headline(part, cause), cause]));
  setText("station", status.station);
  setText("source", status.source);
  byId("method").hidden = status.method === "auto";
  setText("method", `Decoding with the method “${status.method}”. Only “auto” is for a till.`);
  setText("size", status.width === null ? "–" : `${status.width} × ${status.height}`);
  setText("fps", status.width === null ? "–" : `${status.fps.toFixed(1)} fps`);
  setText("decode", status.decode_ms === null ? "–" : `${status.decode_ms.toFixed(1)} ms`);
  const scans = `${status.scans.toLocaleString()} ${status.scans === 1 ? "scan" : "scans"}`;
  setText("footer", `${scans} since the start at ${when(status.started)} · version ${status.version}`);
}

function showLost() {
  showState("lost", [["The station is not answering.", "This page keeps trying to reach it."]]);
  for (const id of ["size", "fps", "decode"]) setText(id, "–");
  picture.stop("No connection to the station");
  stopListening();
}

function showState(state, problems) {
  document.body.dataset.state = state;
  setText("state", STATES[state] ?? state);
  const lines = problems.map(([what, why]) => element("p", "", element("strong", "", what), " ", why));
  const words = lines.map((line) => line.textContent).join("");
  if (byId("alert").textContent !== words) byId("alert").replaceChildren(...lines);
}

byId("last").addEventListener("animationend", () => byId("last").classList.remove("fresh"));

// A hidden tab is not watching: it should cost the station nothing and take nobody's place.
document.addEventListener("visibilitychange", () => {
  if (document.hidden) {
    picture.stop("Waiting for the picture");
    stopListening();
  } else poll();
});

offerAimingAid();
offerFocusAid();
poll();
