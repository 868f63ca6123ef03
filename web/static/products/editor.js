// The dialogue in which a product is added, changed or deleted.

import { codesOf, mergedCodes, showCodes, typedCodes } from "./codes.js";
import { announce, byId, element, newButton, onSubmit, setText, visible } from "../shared/common.js";
import { attempt, moveOn } from "../shared/forms.js";
import { tick } from "./labels.js";
import { toast } from "../shared/notices.js";
import { described, showUnit } from "./price.js";
import { request } from "../shared/requests.js";
import { keyOf, options } from "./table.js";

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
    byId("delete").addEventListener("click", () => this.#delete());
    onSubmit(this.#form, () => this.#save());
  }

  // With no product, a new one.
  open(product, barcode = "") {
    const inputs = this.#form.elements;
    moveOn(this.#form);
    this.#fill(product, product ? {} : { barcode });
    inputs.own_number.checked = Boolean(product?.own_number);
    byId("options").open = options(product ?? {}).length > 0 || !byId("untaxed").hidden;
    setText("editor-title", product ? "Edit the product" : "Add a product");
    byId("delete").hidden = !product;
    this.#dialog.showModal();
    inputs[inputs.barcode.value ? "name" : "barcode"].focus();
  }

  #fill(product, edits) {
    const codes = edits.codes ?? codesOf(product);
    this.#product = product;
    for (const field of FIELDS) this.#form.elements[field].value = edits[field] ?? textOf(product, field);
    showUnit(this.#form);
    showCodes(codes);
    byId("further").open = codes.length > 0;
  }

  get #edits() {
    const typed = FIELDS.map((field) => [field, this.#form.elements[field].value]);
    const edits = Object.fromEntries(typed.filter(([field, value]) => value !== textOf(this.#product, field)));
    if (JSON.stringify(typedCodes()) !== JSON.stringify(codesOf(this.#product))) edits.codes = typedCodes();
    return { ...edits, own_number: this.#form.elements.own_number.checked };
  }

  #save() {
    const [old, json] = [this.#product, this.#edits];
    attempt(this.#form, `Saving “${visible(this.#form.elements.name.value)}”`, async (isShown) => {
      const saved = await (old ? this.#sendAsSeen("PATCH", isShown, json) : request("POST", "api/products", { json }));
      if (old && keyOf(old) !== keyOf(saved)) tick(keyOf(old), false);
      if (isShown()) this.#dialog.close();
      toast(`${old ? "Saved" : "Added"} ${described(saved)}`);
      this.#changed();
    });
  }

  #delete() {
    const product = this.#product;
    attempt(this.#form, `Deleting “${visible(product.name)}”`, async (isShown) => {
      await this.#sendAsSeen("DELETE", isShown);
      tick(keyOf(product), false);
      const undo = this.#offerUndo(product);
      if (isShown()) {
        this.#dialog.close();
        undo.focus();
      }
      this.#changed();
    });
  }

  // The station refuses if the product is no longer as the form has shown it. What was typed stays.
  async #sendAsSeen(method, isShown, json) {
    const address = addressOf(this.#product);
    try {
      return await request(method, `${address}?version=${this.#product.version}`, { json });
    } catch (error) {
      if (error.field !== "version") throw error;
      const present = await request("GET", `${address}?versions=true`).catch(() => null);
      if (!present || !isShown()) throw error;
      const edits = this.#edits;
      this.#fill(present, { ...edits, codes: mergedCodes(codesOf(this.#product), codesOf(present)) });
      throw new Error("price" in edits ? `${STALE}. It is listed as ${described(present)}` : STALE);
    }
  }

  // Each deletion has its own Undo, which stays until it is closed.
  #offerUndo(product) {
    const words = `Deleted “${visible(product.name)}”.`;
    const remove = () => {
      if (line.contains(document.activeElement)) byId("add").focus({ preventScroll: true });
      line.remove();
    };
    const restore = (event) => {
      if (event.detail > 1) return; // The next line has moved under a double click.
      attempt(line, `Restoring “${visible(product.name)}”`, async () => {
        toast(`Restored ${described(await request("POST", "api/products", { json: product }))}`);
        remove();
        this.#changed();
      });
    };
    const undo = newButton(restore, "button", "Undo");
    const line = element("li", "", element("span", "", words), undo, newButton(remove, "button", "Close"));
    byId("deleted").prepend(line);
    announce(words);
    return undo;
  }
}
