// The shopper's page. It runs unattended and with no keyboard, so it never leaves for a page that
// might not load, and finds the station again by itself.

import { byId, codeNodes, setText } from "./common.js";

const SHOWN_MS = 6000;
// The station speaks every second.
const SILENCE_MS = 5000;
const RETRY_MS = 1000;
// Characters that fit on one line at the largest size.
const SHORT_CODE = 14;
const NOTICES = {
  starting: ["One moment", "The scanner is starting."],
  fault: ["Out of order", "The scanner has a fault. Please ask a member of staff."],
  lost: ["Not available", "The scanner is not answering. Please ask a member of staff."],
};

let state = "starting";
let events, silence;
// The timer that ends the showing of a scan, or null while none is shown.
let showing = null;

function listen() {
  events = new EventSource("kiosk/events");
  events.addEventListener("error", lose);
  events.addEventListener("state", (event) => {
    expectMore();
    state = JSON.parse(event.data);
    draw();
  });
  events.addEventListener("scan", (event) => showScan(JSON.parse(event.data)));
  expectMore();
}

function expectMore() {
  clearTimeout(silence);
  silence = setTimeout(lose, SILENCE_MS);
}

async function lose() {
  clearTimeout(silence);
  events.close();
  state = "lost";
  draw();
  // An EventSource does not say why it failed. On another device, the session may have ended.
  const probe = { method: "HEAD", signal: AbortSignal.timeout(SILENCE_MS) };
  const answer = await fetch("kiosk/events", probe).catch(() => null);
  if (answer?.status === 401) location.assign("login?next=/kiosk");
  else setTimeout(listen, RETRY_MS);
}

function showScan(scan) {
  byId("code").replaceChildren(...codeNodes(scan));
  byId("code").classList.toggle("long", byId("code").firstChild.length > SHORT_CODE);
  setText("type", scan.symbology);
  // The same product twice must be noticed twice: hiding it for a moment restarts the flash.
  byId("scan").hidden = true;
  byId("scan").getBoundingClientRect();
  clearTimeout(showing);
  showing = setTimeout(() => {
    showing = null;
    draw();
  }, SHOWN_MS);
  draw();
}

function draw() {
  const notice = NOTICES[state];
  document.body.dataset.state = state;
  byId("notice").hidden = !notice;
  byId("scan").hidden = Boolean(notice) || showing === null;
  byId("idle").hidden = Boolean(notice) || showing !== null;
  if (!notice) return;
  setText("notice-title", notice[0]);
  setText("notice-text", notice[1]);
}

listen();
