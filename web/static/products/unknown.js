// The numbers that the kiosk did not know, each with a form that names it.

import { byId, counted, getJson, setText, showUnknownCount, when } from "../shared/common.js";
import { attempt, send, toast } from "../shared/forms.js";
import { described } from "./editor.js";

const SHOWN = 5;
const TIMEOUT_MS = 4000;

export class UnknownProducts {
  // By GTIN. A row stays in its place and keeps what has been typed, whatever is scanned meanwhile.
  #rows = new Map();
  #changed;
  #turn = 0;

  constructor(changed) {
    this.#changed = changed;
  }

  async reload() {
    const turn = ++this.#turn;
    const answer = await getJson(`api/products/unknown?limit=${SHOWN}`, TIMEOUT_MS).catch(() => null);
    if (!answer || turn !== this.#turn) return;
    const listed = new Set(answer.unknown.map((entry) => entry.gtin));
    for (const [gtin, row] of this.#rows) if (!listed.has(gtin) && !isInUse(row)) this.#remove(gtin);
    for (const entry of answer.unknown) {
      const seen = (this.#rows.get(entry.gtin) ?? this.#add(entry)).querySelector(".seen span");
      seen.textContent = `${counted(entry.scans, "scan")}, last ${when(entry.last_seen)}`;
    }
    const more = answer.total - this.#rows.size;
    byId("unknown").hidden = this.#rows.size === 0;
    byId("unknown-more").hidden = more <= 0;
    setText("unknown-more", `${more.toLocaleString()} more will follow as these are named or dismissed.`);
    showUnknownCount(answer.total);
  }

  #add(entry) {
    const row = byId("unknown-entry").content.firstElementChild.cloneNode(true);
    const form = row.querySelector("form");
    const { name, price, dismiss } = form.elements;
    form.setAttribute("aria-label", `Unknown product ${entry.barcode}`);
    row.querySelector("b").textContent = entry.barcode;
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      attempt(form, async () => {
        // By its GTIN: eight digits can mean two products.
        const fields = { barcode: entry.gtin, name: name.value, price: price.value };
        this.#settle(entry, `Added ${described(await send("POST", "api/products", fields))}`);
      });
    });
    dismiss.addEventListener("click", () =>
      attempt(form, async () => {
        await send("DELETE", `api/products/unknown/${entry.gtin}`).catch((error) => {
          if (error.status !== 404) throw error; // Otherwise it has been dealt with elsewhere.
        });
        this.#settle(entry, `Dismissed ${entry.barcode}. It comes back if it is scanned again.`);
      }),
    );
    byId("unknown-list").append(row);
    this.#rows.set(entry.gtin, row);
    return row;
  }

  // The keyboard goes on to the next.
  #settle({ gtin }, words) {
    const row = this.#rows.get(gtin);
    const following = row?.nextElementSibling ?? row?.previousElementSibling;
    (following?.querySelector("input") ?? byId("add")).focus();
    this.#remove(gtin);
    toast(words);
    this.#changed();
  }

  #remove(gtin) {
    this.#rows.get(gtin)?.remove();
    this.#rows.delete(gtin);
  }
}

function isInUse(row) {
  return row.contains(document.activeElement) || [...row.querySelectorAll("input")].some((input) => input.value);
}
