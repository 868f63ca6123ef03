// The shopper's page of a station with no basket and no prices: it shows the number of each scan.

import { byId, codeNodes, setText } from "../shared/common.js";
import { NOTICES, follow } from "../shared/kiosk-link.js";

const SHOWN_MS = 6000;
// Characters that fit on one line at the largest size.
const SHORT_CODE = 14;

let state = "starting";
// The timer that ends the showing of a scan, or null while none is shown.
let showing = null;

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

follow({
  state(now) {
    state = now;
    draw();
  },
  scan: showScan,
  screen: () => location.reload(), // The station has come back as a checkout.
});
