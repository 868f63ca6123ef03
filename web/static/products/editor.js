// The dialogue in which a product is added, changed or deleted.

import { announce, byId, element, setText, visible } from "../shared/common.js";
import { attempt, clearProblems, send, sentence, toast } from "../shared/forms.js";
import { tick } from "./labels.js";
import { extras, keyOf } from "./table.js";

const FIELDS = ["barcode", "name", "price", "tax", "deposit", "min_age", "unit", "button", "quantity"];
const STALE = "this product has been changed elsewhere, and the form now shows that. Check it, and try again";

const addressOf = (product) => `api/products/${encodeURIComponent(keyOf(product))}`;
const textOf = (product, field) => String(product?.[field] ?? "");

export class Editor {
  #dialog = byId("editor");
  #form = byId("editor-form");
  #product = null;
  #changed;

  constructor(changed) {
    this.#changed = changed;
    byId("add").addEventListener("click", () => this.open(null));
    byId("cancel").addEventListener("click", () => this.#dialog.close());
    byId("delete").addEventListener("click", () => attempt(this.#form, () => this.#delete()));
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      attempt(this.#form, () => this.#save());
    });
  }

  // With no product, a new one.
  open(product, barcode = "") {
    const inputs = this.#form.elements;
    this.#product = product;
    clearProblems(this.#form);
    for (const field of FIELDS) inputs[field].value = textOf(product ?? { barcode }, field);
    this.#form.querySelector("details").open = extras(product ?? {}).length > 0;
    setText("editor-title", product ? "Edit the product" : "Add a product");
    byId("delete").hidden = !product;
    this.#dialog.showModal();
    inputs[inputs.barcode.value ? "name" : "barcode"].focus();
  }

  get #edits() {
    const typed = FIELDS.map((field) => [field, this.#form.elements[field].value]);
    return Object.fromEntries(typed.filter(([field, value]) => value !== textOf(this.#product, field)));
  }

  async #save() {
    const old = this.#product;
    const sending = old ? this.#sendAsSeen("PATCH", this.#edits) : send("POST", "api/products", this.#edits);
    const saved = await sending.catch((error) => {
      this.#form.elements[error.field]?.closest("details")?.setAttribute("open", "");
      throw error;
    });
    if (old && keyOf(old) !== keyOf(saved)) tick(keyOf(old), false);
    this.#dialog.close();
    toast(`${old ? "Saved" : "Added"} ${described(saved)}`);
    this.#changed();
  }

  async #delete() {
    await this.#sendAsSeen("DELETE");
    tick(keyOf(this.#product), false);
    this.#dialog.close();
    this.#offerUndo(this.#product);
    this.#changed();
  }

  // The station refuses if the product is no longer as the form has shown it. What was typed stays.
  async #sendAsSeen(method, fields) {
    const address = addressOf(this.#product);
    try {
      return await send(method, `${address}?version=${this.#product.version}`, fields);
    } catch (error) {
      if (error.field !== "version") throw error;
      const edits = this.#edits;
      this.#product = await send("GET", `${address}?versions=true`);
      for (const field of FIELDS) this.#form.elements[field].value = edits[field] ?? textOf(this.#product, field);
      throw new Error("price" in edits ? `${STALE}. It is listed as ${described(this.#product)}` : STALE);
    }
  }

  // Each deletion has its own Undo, which stays until it is closed.
  #offerUndo(product) {
    const words = `Deleted “${visible(product.name)}”.`;
    const [undo, close] = ["Undo", "Close"].map((label) => element("button", "button", label));
    const line = element("li", "", element("span", "", words), undo, close);
    const remove = () => {
      byId("add").focus({ preventScroll: true });
      line.remove();
    };
    close.addEventListener("click", remove);
    undo.addEventListener("click", async (event) => {
      if (event.detail > 1) return; // The next line has moved under a double click.
      try {
        toast(`Restored ${described(await send("POST", "api/products", product))}`);
        remove();
      } catch (error) {
        toast(sentence(error.message));
      }
      this.#changed();
    });
    byId("deleted").prepend(line);
    announce(words);
    undo.focus();
  }
}

// With the price as the station has understood it.
export function described({ name, price }) {
  if (price === null) return `“${name}” with no price.`;
  return `“${name}” at ${price}${Number(price) ? "" : ", so it is free"}.`;
}
