// The sales that are ticked, to be marked together. A tick outlasts a search and a turn of the page.

import { byId, counted, element, setText } from "../shared/common.js";
import { attempt } from "../shared/forms.js";
import { toast } from "../shared/notices.js";
import { request } from "../shared/requests.js";

const DONE = { unmarked: "no longer marked", paid: "marked as paid", void: "marked as void" };

const ticked = new Set();
const boxes = () => [...byId("rows").querySelectorAll("input")];

export function tickFor(reference) {
  const box = Object.assign(element("input", ""), { type: "checkbox", value: reference, ariaLabel: `Tick sale ${reference}` });
  return element("label", "tick", box);
}

export function showTicks() {
  for (const box of boxes()) box.checked = ticked.has(box.value);
  byId("tick-all").checked = boxes().every((box) => box.checked);
  byId("ticked").hidden = ticked.size === 0;
  setText("ticked-sum", `${counted(ticked.size, "sale")} ticked`);
}

function tick(references, isTicked) {
  for (const reference of references) isTicked ? ticked.add(reference) : ticked.delete(reference);
  showTicks();
}

export function offerTicks(onMarked) {
  byId("table").addEventListener("change", ({ target }) => {
    tick((target.id === "tick-all" ? boxes() : [target]).map((box) => box.value), target.checked);
  });
  byId("ticked").addEventListener("click", async ({ target }) => {
    const [status, sales] = [target.value, [...ticked]];
    if (status === "") tick(sales, false);
    if (!status) return;
    await attempt(byId("ticked"), `Marking ${counted(sales.length, "sale")}`, async () => {
      await request("POST", "api/sales/marks", { json: { status, sales } });
      tick(sales, false);
      toast(`${counted(sales.length, "sale")} ${DONE[status]}.`);
    });
    onMarked();
  });
}
