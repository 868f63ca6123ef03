// Keeps the page in touch with the station. One poll a second notices a lost station, and
// restarts whichever stream has ended.

import { offerAimingAid } from "./aiming.js";
import { byId, counted, element, getJson, setText, showUnknownCount, when } from "../shared/common.js";
import { offerFocusAid } from "./focus.js";
import { History } from "./history.js";
import { greet, showScan } from "./last.js";
import { doubtOutputs, failingOutputs, outputHeadline, refreshOutputs } from "./outputs.js";
import { Picture } from "../shared/picture.js";

const POLL_MS = 1000;
const TIMEOUT_MS = 4000;
// Polls after a scan at which it is looked up again. No event tells that a second code on the pack
// has added its batch, or that the kiosk did not know the product.
const SECOND_LOOKS = 3;
const STATES = { starting: "Starting", scanning: "Scanning", fault: "Fault", lost: "Offline" };
const FAULTS = {
  camera: "The camera is not working.",
  storage: "Scans are not being stored.",
  scanner: "The scanner is not working.",
  catalog: "The product list cannot be read.",
  kiosk: "The kiosk needs attention.",
  page: "This page could not be served.",
};
// The storage faults under which scans are still stored, as appliance/history/store.py words them.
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
let secondLooks = 0;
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
  refreshOutputs(restarted);
  if (restarted) stopListening();
  if (!events) await listen(restarted);
  else if (history.failed) history.reload();
  if (events) started = status.started;
  if (last) setText("last-time", when(last.time));
  if (secondLooks > 0) lookAgain();
}

async function lookAgain() {
  secondLooks--;
  const page = await getJson("api/scans?names=true&limit=1", TIMEOUT_MS).catch(() => null);
  const scan = page?.scans[0];
  if (scan && scan.id === last?.id && showLast(scan)) history.amended(scan);
  if (!byId("unknown-badge")) return;
  const waiting = await getJson("api/products/unknown?limit=1", TIMEOUT_MS).catch(() => null);
  if (waiting) showUnknownCount(waiting.total);
}

// Catches up from the history, then follows it from exactly that scan on. While the station has
// no room for another listener this runs at every poll, so the page is then a second behind.
async function listen(restarted) {
  const page = await getJson("api/scans?names=true&limit=1", TIMEOUT_MS).catch(() => null);
  const newest = page?.scans[0] ?? null;
  const changed = page === null || newest?.id !== last?.id;
  if (restarted || changed || history.failed) history.reload();
  if (page === null || document.hidden) return;
  if (changed && newest && last !== undefined) greet(newest);
  showLast(newest);
  events = new EventSource(`api/events?names=true&after=${newest?.id ?? 0}`);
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

// False if that is what it shows already.
function showLast(scan) {
  if (JSON.stringify(scan) === JSON.stringify(last)) return false;
  if (last !== undefined && scan?.gtin && scan.id !== last?.id) secondLooks = SECOND_LOOKS;
  last = scan;
  showScan(scan);
  return true;
}

function headline(part, cause) {
  const warning = part === "storage" && WARNINGS.find(([start]) => cause.startsWith(start));
  return warning ? warning[1] : (FAULTS[part] ?? outputHeadline(part) ?? "Fault.");
}

function showStatus(status) {
  const faults = Object.entries({ ...Object.fromEntries(failingOutputs()), ...status.faults });
  showState(status.state, faults.map(([part, cause]) => [headline(part, cause), cause]));
  setText("station", status.station);
  setText("source", status.source);
  byId("method").hidden = status.method === "auto";
  setText("method", `Decoding with the method “${status.method}”. Only “auto” is for a till.`);
  setText("size", status.width === null ? "–" : `${status.width} × ${status.height}`);
  setText("fps", status.width === null ? "–" : `${status.fps.toFixed(1)} fps`);
  setText("decode", status.decode_ms === null ? "–" : `${status.decode_ms.toFixed(1)} ms`);
  const scans = counted(status.scans, "scan");
  setText("footer", `${scans} since the start at ${when(status.started)} · version ${status.version}`);
}

function showLost() {
  showState("lost", [["The station is not answering.", "This page keeps trying to reach it."]]);
  for (const id of ["size", "fps", "decode"]) setText(id, "–");
  picture.stop("No connection to the station");
  doubtOutputs();
  stopListening();
}

function showState(state, problems) {
  document.body.dataset.state = state;
  setText("state", STATES[state] ?? state);
  const lines = problems.map(([what, why]) => element("p", "", element("strong", "", what), " ", why));
  const words = lines.map((line) => line.textContent).join("");
  if (byId("alert").textContent !== words) byId("alert").replaceChildren(...lines);
}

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
