// The card of the last scan.

import { announce, byId, element, foldedCode, gs1Facts, percent, setText, visible } from "../shared/common.js";
import { outcome } from "./rows.js";
import { momentText } from "../shared/station-time.js";

// Characters that fit on one line at the largest size.
const SHORT_CODE = 14;
const SHORT_NAME = 24;
// Characters of a code that are read out.
const SPOKEN = 64;
// Such a number may hold one pack's price or weight, and is then not the one to list.
const IN_STORE = /^0(02|2)/;

// null stands for an empty history.
export function showScan(scan) {
  byId("last-empty").hidden = scan !== null;
  byId("last-scan").hidden = scan === null;
  setText("last-time", scan ? momentText(scan.local_time) : "");
  offerToAdd(scan);
  if (scan === null) return;
  byId("last-time").dateTime = scan.time;
  byId("last-name").hidden = !scan.name;
  byId("last-name").classList.toggle("long", scan.name?.length > SHORT_NAME);
  setText("last-name", visible(scan.name ?? ""));
  byId("last-code").replaceChildren(...foldedCode(scan));
  byId("last-code").classList.toggle("long", scan.text.length > SHORT_CODE);
  setText("last-type", scan.symbology);
  setText("last-gtin", scan.gtin ?? "None");
  setText("last-confidence", percent(scan.confidence));
  const facts = [...gs1Facts(scan), ...outcome(scan)].map(([label, value]) =>
    element("div", "", element("dt", "", label), element("dd", "", value)),
  );
  byId("last-more").hidden = facts.length === 0;
  byId("last-more").replaceChildren(...facts);
}

// The same product twice must be noticed twice.
export function greet(scan) {
  const card = byId("last");
  card.classList.add("fresh");
  for (const animation of card.getAnimations()) animation.currentTime = 0;
  const addon = scan.addon ? `, add-on ${scan.addon}` : "";
  const code = `${scan.symbology} ${visible(scan.text.slice(0, SPOKEN))}${addon}`;
  announce(`Scanned ${scan.name ? visible(scan.name) : code}`);
}

function offerToAdd(scan) {
  const link = byId("last-add");
  if (!link) return;
  link.hidden = !scan?.gtin || Boolean(scan.name) || IN_STORE.test(scan.gtin);
  if (link.hidden) return;
  const isPlain = ["EAN-13", "UPC-A"].includes(scan.symbology); // Eight digits can mean two GTINs.
  link.hash = new URLSearchParams({ add: isPlain ? scan.text : scan.gtin });
}

byId("last").addEventListener("animationend", () => byId("last").classList.remove("fresh"));
