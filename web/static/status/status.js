// Keeps the page in touch with the station. One poll a second notices a lost station, and
// restarts whichever stream has ended.

import { offerAimingAid } from "./aiming.js";
import { Refusal, byId, counted, element, getJson, setText, showUnknownCount } from "../shared/common.js";
import { offerFocusAid } from "./focus.js";
import { History } from "./history.js";
import { greet, showScan } from "./last.js";
import { doubtOutputs, failingOutputs, outputHeadline, refreshOutputs } from "./outputs.js";
import { Picture } from "../shared/picture.js";
import { momentText, setStationTime, toLocal } from "../shared/station-time.js";
import { refreshUnread } from "./unread.js";
import { Windows } from "./windows.js";

const POLL_MS = 1000;
const TIMEOUT_MS = 4000;
// Polls after a scan at which it is looked up again. No event tells that a second code on the pack
// has added its batch, or that the kiosk did not know the product.
const SECOND_LOOKS = 3;
// Polls between looks while nothing is scanned. A product may have been named elsewhere.
const IDLE_POLLS = 4;
// With one stream of events, these leave a browser two connections for everything else.
const WINDOWS_WITH_PICTURE = 3;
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
const windows = new Windows(releaseStreams);
let events = null;
let started = null;
let scans = null;
let idlePolls = 0;
// The newest scan shown: undefined until the first answer, null for an empty history.
let last;
let secondLooks = 0;
let polling = false;
let nextPoll;

async function poll() {
  if (polling || document.hidden) return;
  polling = true;
  clearTimeout(nextPoll);
  const status = await getJson("api/status", TIMEOUT_MS).catch(showLost);
  if (status && !document.hidden) await keepUp(status);
  polling = false;
  nextPoll = setTimeout(poll, POLL_MS);
}

async function keepUp(status) {
  setStationTime(status.local_time);
  showStatus(status);
  releaseStreams();
  if (status.width !== null) {
    if (windows.place < WINDOWS_WITH_PICTURE) picture.play();
  } else if (status.compiled) {
    picture.stop(`Compiling the decoder, which is done only once: ${status.compiled}%`);
  } else if (status.state === "starting") {
    picture.stop("Getting ready. The very first start takes a minute or more.");
  } else picture.stop("No picture from the camera");

  const restarted = status.started !== started;
  refreshOutputs(restarted);
  if (restarted) stopListening();
  if (status.scans !== scans && !restarted) secondLooks = SECOND_LOOKS;
  const isDue = restarted || secondLooks > 0 || ++idlePolls >= IDLE_POLLS;
  [started, scans] = [status.started, status.scans];
  if (isDue) await lookAgain();
  if (!events && last !== undefined && windows.place === 0 && !document.hidden) listen();
  history.tick();
  if (last) setText("last-time", momentText(last.local_time));
}

// A window without the stream of events lives on this alone, and is then a second behind.
async function lookAgain() {
  [secondLooks, idlePolls] = [Math.max(secondLooks - 1, 0), 0];
  history.refresh();
  refreshUnread();
  const before = last;
  const page = await getJson("api/scans?names=true&local=true&limit=1", TIMEOUT_MS).catch(() => null);
  if (page && last === before) {
    const newest = page.scans[0] ?? null;
    if (newest && last !== undefined && newest.id !== last?.id) greet(newest);
    showLast(newest);
  }
  if (!byId("unknown-badge")) return;
  const waiting = await getJson("api/products/unknown?limit=1", TIMEOUT_MS).catch(() => null);
  if (waiting) showUnknownCount(waiting.total);
}

// From exactly the last scan on. While the station has no room for it, each poll tries again.
function listen() {
  events = new EventSource(`api/events?names=true&after=${last?.id ?? 0}`);
  events.addEventListener("error", stopListening);
  events.addEventListener("scan", (event) => {
    const scan = JSON.parse(event.data);
    if (scan.id <= last?.id) return; // A poll was quicker.
    showLast({ ...scan, local_time: toLocal(scan.time) });
    greet(scan);
    history.refresh();
  });
}

function releaseStreams() {
  if (windows.place > 0) stopListening();
  if (windows.place >= WINDOWS_WITH_PICTURE) picture.stop("Other windows of this browser show the picture. Click here to see it.");
}

function stopListening() {
  events?.close();
  events = null;
}

function showLast(scan) {
  const content = (each) => JSON.stringify(each && { ...each, local_time: null });
  if (content(scan) !== content(last)) showScan(scan);
  last = scan;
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
  byId("type-advice").hidden = !status.advice;
  setText("type-advice", status.advice ?? "");
  setText("size", status.width === null ? "–" : `${status.width} × ${status.height}`);
  setText("fps", status.width === null ? "–" : `${status.fps.toFixed(1)} fps`);
  setText("decode", status.decode_ms === null ? "–" : `${status.decode_ms.toFixed(1)} ms`);
  const scans = counted(status.scans, "scan");
  setText("footer", `${scans} since the start at ${momentText(toLocal(status.started))} · version ${status.version}`);
}

function showLost(error) {
  const isRefused = error instanceof Refusal;
  if (isRefused) showState("fault", [["The station cannot serve this page.", `It says: ${error.message}.`]]);
  else showState("lost", [["The station is not answering.", "This page keeps trying to reach it."]]);
  started = null; // So that the next answer brings everything up to date.
  for (const id of ["size", "fps", "decode"]) setText(id, "–");
  picture.stop(isRefused ? "No picture" : "No connection to the station");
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
    started = null;
  } else poll();
});

offerAimingAid();
offerFocusAid();
poll();
