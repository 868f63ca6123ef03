// The numbers that the kiosk did not know, each with a form that names it.

import { byId, counted, onSubmit, setText, when } from "../shared/common.js";
import { FAULTS, alertAs } from "../shared/faults.js";
import { attempt } from "../shared/forms.js";
import { toast } from "../shared/notices.js";
import { described, showUnit } from "./price.js";
import { Watch, request } from "../shared/requests.js";
import { keyOf } from "./table.js";

const SHOWN = 5;
// The next row moves under the finger, and must not take the second tap.
const DOUBLE_TAP_MS = 600;
const POLL_MS = 3000;

export class UnknownProducts {
  watch = new Watch({ load: (get) => this.#load(get), settled: alertAs(FAULTS.catalog), everyMs: POLL_MS });
  // By key. A row stays in its place and keeps what has been typed, whatever is scanned meanwhile.
  #rows = new Map();
  #changed;
  #dismissed = -Infinity;

  constructor(changed) {
    this.#changed = changed;
  }

  async #load(get) {
    const answer = await get(`api/products/unknown?limit=${SHOWN}`);
    const listed = new Set(answer.unknown.map(keyOf));
    for (const [key, row] of this.#rows) if (!listed.has(key) && !isInUse(row)) this.#remove(key);
    for (const entry of answer.unknown) {
      const seen = (this.#rows.get(keyOf(entry)) ?? this.#add(entry)).querySelector(".seen span");
      seen.textContent = `${counted(entry.scans, "scan")}, last ${when(entry.last_seen)}`;
    }
    const more = answer.total - this.#rows.size;
    byId("unknown").hidden = this.#rows.size === 0;
    byId("unknown-more").hidden = more <= 0;
    setText("unknown-more", `${more.toLocaleString()} more will follow as these are named or dismissed.`);
  }

  #add(entry) {
    const row = byId("unknown-entry").content.firstElementChild.cloneNode(true);
    const form = row.querySelector("form");
    const { name, price, tax, unit, dismiss } = form.elements;
    unit.value = entry.unit ?? "";
    unit.disabled = entry.unit === "weight"; // Its labels state a weight.
    showUnit(form);
    form.setAttribute("aria-label", `Unknown product ${entry.barcode}`);
    row.querySelector("b").textContent = entry.barcode;
    onSubmit(form, () => {
      attempt(form, `Adding ${entry.barcode}`, async () => {
        // With its GTIN, for eight digits can mean two products. What was scanned is not mistyped.
        const code = { barcode: entry.barcode, gtin: entry.gtin, own_number: !entry.gtin };
        const json = { ...code, name: name.value, price: price.value, tax: tax.value, unit: unit.value };
        this.#settle(entry, `Added ${described(await request("POST", "api/products", { json }))}`);
      });
    });
    dismiss.addEventListener("click", (event) => {
      if (event.detail > 1 || (event.detail && event.timeStamp < this.#dismissed + DOUBLE_TAP_MS)) return;
      attempt(form, `Dismissing ${entry.barcode}`, async () => {
        await request("DELETE", `api/products/unknown/${encodeURIComponent(keyOf(entry))}`).catch((error) => {
          if (error.status !== 404) throw error; // Otherwise it has been dealt with elsewhere.
        });
        this.#dismissed = performance.now();
        this.#settle(entry, `Dismissed ${entry.barcode}. It comes back if it is scanned again.`);
      });
    });
    byId("unknown-list").append(row);
    this.#rows.set(keyOf(entry), row);
    return row;
  }

  // The keyboard goes on to the next, unless it has gone elsewhere meanwhile.
  #settle(entry, words) {
    const key = keyOf(entry);
    const row = this.#rows.get(key);
    const following = row?.nextElementSibling ?? row?.previousElementSibling;
    if (row?.contains(document.activeElement)) (following?.querySelector("input") ?? byId("add")).focus();
    this.#remove(key);
    toast(words);
    this.#changed();
  }

  #remove(key) {
    this.#rows.get(key)?.remove();
    this.#rows.delete(key);
  }
}

function isInUse(row) {
  return row.contains(document.activeElement) || [...row.querySelectorAll("input")].some((input) => input.value !== input.defaultValue);
}
