// The dialogue in which a product is added, changed or deleted.

import { byId, setText } from "../shared/common.js";
import { attempt, clearProblems, send, toast } from "../shared/forms.js";

const FIELDS = ["barcode", "name", "price"];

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
    for (const field of FIELDS) inputs[field].value = (product ?? { barcode })[field] ?? "";
    setText("editor-title", product ? "Edit the product" : "Add a product");
    byId("delete").hidden = !product;
    this.#dialog.showModal();
    inputs[inputs.barcode.value ? "name" : "barcode"].focus();
  }

  // Only what was changed is sent: a new name must not bring back a price that is out of date.
  async #save() {
    const old = this.#product;
    const typed = FIELDS.map((field) => [field, this.#form.elements[field].value]);
    const fields = Object.fromEntries(typed.filter(([field, value]) => value !== (old?.[field] ?? "")));
    const saved = await (old ? send("PATCH", `api/products/${old.gtin}`, fields) : send("POST", "api/products", fields));
    this.#dialog.close();
    toast(`${old ? "Saved" : "Added"} ${described(saved)}`);
    this.#changed();
  }

  async #delete() {
    const product = this.#product;
    await send("DELETE", `api/products/${product.gtin}`);
    this.#dialog.close();
    toast(`Deleted “${product.name}”.`, async () => {
      const back = await send("POST", "api/products", product);
      toast(`Restored ${described(back)}`);
      this.#changed();
    });
    this.#changed();
  }
}

// With the price as the station has understood it.
export const described = ({ name, price }) => `“${name}” ${price === null ? "with no price" : `at ${price}`}.`;
