// The status page. Each word from the station restarts whichever stream has ended.

import "./aiming.js";
import { byId, counted, hasChanged, setText } from "../shared/common.js";
import { alertAs } from "../shared/faults.js";
import "./focus.js";
import { History } from "./history.js";
import { greet, showScan } from "./last.js";
import { doubtOutputs, showOutputs } from "./outputs.js";
import { followStation } from "../shared/owner.js";
import { Picture } from "../shared/picture.js";
import { Watch } from "../shared/requests.js";
import { momentText, toLocal } from "../shared/station-time.js";
import { unread } from "./unread.js";
import { Windows } from "./windows.js";

// No event tells that a second code on the pack has added its batch, that the kiosk did not know
// the product, or that it has been named elsewhere.
const POLL_MS = 2000;
// With one stream of events, these leave a browser two connections for everything else.
const WINDOWS_WITH_PICTURE = 3;

const picture = new Picture();
const history = new History();
const windows = new Windows(releaseStreams);
const newest = new Watch({ load: loadNewest, settled: alertAs("The last scan cannot be shown."), everyMs: POLL_MS });
let events = null;
let started = null;
// The newest scan shown: undefined until the first answer, null for an empty history.
let last;

function keepUp(status) {
  if (document.hidden) return;
  showStatus(status);
  releaseStreams();
  if (status.width !== null) {
    if (windows.place < WINDOWS_WITH_PICTURE) picture.play();
  } else if (status.compiled) {
    picture.stop(`Compiling the decoder, which is done only once: ${status.compiled}%`);
  } else if (status.state === "starting") {
    picture.stop("Getting ready. The very first start takes a minute or more.");
  } else picture.stop("No picture from the camera");

  if (status.started !== started) stopListening();
  else if (last !== undefined) listen();
  // A window without the stream of events lives on this alone, and is then a second behind.
  if (hasChanged("scans", status.scans) || status.started !== started) {
    for (const part of [history, unread, newest]) part.refresh();
  }
  started = status.started;
  history.tick();
  if (last) setText("last-time", momentText(last.local_time));
}

async function loadNewest(get) {
  const [scan = null] = (await get("api/scans?names=true&local=true&limit=1")).scans;
  if (scan && last !== undefined && scan.id !== last?.id) greet(scan);
  showLast(scan);
  listen();
}

// From exactly the last scan on. While the station has no room for it, each poll tries again.
function listen() {
  if (events || windows.place > 0 || document.hidden) return;
  events = new EventSource(`api/events?names=true&after=${last?.id ?? 0}`);
  events.addEventListener("error", stopListening);
  events.addEventListener("scan", (event) => {
    const scan = JSON.parse(event.data);
    if (scan.id <= last?.id) return; // A poll was quicker.
    newest.ask(); // An answer that is on its way may be older than this.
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

function showStatus(status) {
  showOutputs(status.outputs);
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

function showLost({ isRefusal }) {
  started = null; // So that the next answer brings everything up to date.
  for (const id of ["size", "fps", "decode"]) setText(id, "–");
  picture.stop(isRefusal ? "No picture" : "No connection to the station");
  doubtOutputs();
  stopListening();
}

// A hidden tab is not watching: it should cost the station nothing and take nobody's place.
document.addEventListener("visibilitychange", () => {
  if (!document.hidden) return;
  picture.stop("Waiting for the picture");
  stopListening();
  started = null;
});

followStation(keepUp, showLost);
