// The products that are ticked for a sheet of labels. They stay ticked across pages and searches.

import { byId, counted, element, setText } from "../shared/common.js";

const form = byId("labels");
const ticked = new Map();

export function labelBox(key, name) {
  const box = Object.assign(element("input", ""), { type: "checkbox", checked: ticked.has(key) });
  box.setAttribute("aria-label", `Label for ${name}`);
  box.dataset.focus = `label ${key}`;
  box.addEventListener("change", () => tick(key, box.checked));
  return element("label", "", box);
}

export function tick(key, wanted) {
  ticked.get(key)?.remove();
  ticked.delete(key);
  if (wanted) {
    ticked.set(key, Object.assign(element("input", ""), { type: "hidden", name: "barcode", value: key }));
    form.append(ticked.get(key));
  }
  const most = Number(form.dataset.most);
  form.hidden = ticked.size === 0;
  form.elements.copies.max = Math.max(1, Math.floor(most / ticked.size));
  setText("labels-count", `Labels for ${counted(ticked.size, "product")}`);
}

form.addEventListener("reset", () => {
  for (const key of [...ticked.keys()]) tick(key, false);
  for (const box of byId("rows").querySelectorAll(":checked")) box.checked = false;
});
