// The share of items that was read, and the last ones that were not.

import { byId, counted, element, setText, showItems } from "../shared/common.js";
import { alertAs } from "../shared/faults.js";
import { Watch } from "../shared/requests.js";
import { momentText } from "../shared/station-time.js";
import { CAUSES } from "./hints.js";

const POLL_MS = 4000;

let items = [];

export const unread = new Watch({ load, settled: alertAs("The unread items cannot be shown."), everyMs: POLL_MS });

async function load(get) {
  const answer = await get("api/unread");
  const { read, unread, share } = answer;
  // Rounded down, so that 100% means every one.
  const words = share === null ? "no items yet" : `${Math.floor((100 * read) / (read + unread))}% of ${counted(read + unread, "item")} read`;
  setText("read-share", words);
  items = answer.items;
  draw();
}

// The crops are fetched only for somebody who looks at them.
function draw() {
  const list = byId("unread-list");
  byId("no-unread").hidden = items.length > 0;
  if (!byId("unread").open) return;
  showItems(list, items, entry);
  items.forEach((item, place) => {
    const time = list.children[place].querySelector("time");
    if (time.textContent !== momentText(item.local_time)) time.textContent = momentText(item.local_time);
  });
}

function entry(item) {
  const [cause, cure] = CAUSES[item.cause] ?? CAUSES.unknown;
  const crop = Object.assign(element("img", ""), { src: item.crop, alt: "The bars that were not read" });
  const link = Object.assign(element("a", "", "Download"), { href: item.crop, download: `unread-${item.id}.png` });
  return element("li", "", crop, element("b", "", cause), element("p", "", item.advice ?? cure), element("p", "when", element("time", ""), link));
}

byId("unread").addEventListener("toggle", draw);
