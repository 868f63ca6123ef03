// The table of products, with its search and pages.

import { announce, byId, counted, element, getJson, offerSearch, setText, visible } from "../shared/common.js";
import { sentence } from "../shared/forms.js";
import { labelBox } from "./labels.js";

const PAGE_SIZE = 15;
const TIMEOUT_MS = 20000;

export const keyOf = ({ gtin, barcode }) => gtin ?? barcode;

// The optional fields that a product has, in words.
export const extras = ({ tax, deposit, min_age: age, unit, button, quantity }) =>
  [
    tax && `${tax}% tax`,
    deposit && `${deposit} deposit`,
    age && `age ${age}+`,
    unit && "by weight",
    button && "button",
    quantity !== undefined && `${quantity} in stock`,
  ].filter(Boolean);

export class ProductTable {
  // null while it is not known.
  total = null;
  #edit;
  #search = "";
  // For each page beyond the first that the viewer has stepped to, the key that it lies above.
  #trail = [];
  #products = [];
  #more = false;
  #loading = false;
  // Counts loads, so that an answer overtaken by a later question is thrown away.
  #turn = 0;
  #failure = null;
  #refreshing = false;
  // The rows as they are drawn. Drawing the same again would swallow a click that has begun.
  #drawn = "";

  constructor(edit) {
    this.#edit = edit;
    offerSearch((text) => this.#find(text));
    byId("previous").addEventListener("click", () => this.#trail.pop() && this.#turnPage());
    byId("next").addEventListener("click", () => {
      if (!this.#more || this.#loading) return;
      this.#trail.push(keyOf(this.#products.at(-1)));
      this.#turnPage();
    });
  }

  // Takes up changes that were made elsewhere.
  async refresh() {
    if (this.#loading || this.#refreshing) return;
    this.#refreshing = true;
    await this.reload(false);
    this.#refreshing = false;
  }

  // False if the answer was overtaken or did not come.
  async reload(isAskedFor = true) {
    const turn = ++this.#turn;
    this.#loading = isAskedFor;
    const after = this.#trail.at(-1) ?? "";
    const query = new URLSearchParams({ limit: PAGE_SIZE, q: this.#search, after, versions: true });
    const page = await getJson(`api/products?${query}`, TIMEOUT_MS).catch((error) => ({ error }));
    if (turn !== this.#turn) return false;
    if (page.products?.length === 0 && this.#trail.pop()) return this.reload(); // Its last row has gone.
    this.#loading = false;
    this.#failure = page.error ?? null;
    this.#products = page.products ?? [];
    this.#more = Boolean(page.next);
    this.total = page.total ?? null;
    this.#show();
    return !page.error;
  }

  async #find(text) {
    this.#search = text.trim();
    this.#trail = [];
    if (!(await this.reload()) || !this.#search) return;
    announce(`${this.#more ? "More than " : ""}${counted(this.#products.length, "matching product")}`);
  }

  async #turnPage() {
    if (await this.reload()) announce(byId("page-number").textContent);
  }

  #show() {
    const empty = this.#products.length === 0;
    this.#drawRows();
    byId("table").hidden = empty;
    byId("no-rows").hidden = !empty;
    setText("no-rows", this.#whyEmpty());
    setText("total", this.total?.toLocaleString() ?? "");
    const pages = this.#search ? "" : ` of ${Math.ceil(this.total / PAGE_SIZE).toLocaleString()}`;
    setText("page-number", empty ? "" : `Page ${this.#trail.length + 1}${pages}`);
    byId("previous").setAttribute("aria-disabled", this.#trail.length === 0);
    byId("next").setAttribute("aria-disabled", !this.#more);
  }

  #drawRows() {
    const wanted = JSON.stringify(this.#products);
    if (wanted === this.#drawn) return;
    this.#drawn = wanted;
    const focused = document.activeElement.dataset?.focus;
    byId("rows").replaceChildren(...this.#products.map((product) => this.#row(product)));
    if (focused) (byId("rows").querySelector(`[data-focus="${CSS.escape(focused)}"]`) ?? byId("add")).focus();
  }

  #row(product) {
    const name = visible(product.name);
    const edit = element("button", "button", "Edit");
    edit.setAttribute("aria-label", `Edit ${name}`);
    edit.dataset.focus = `edit ${keyOf(product)}`;
    const more = element("i", "", extras(product).join(" · "));
    edit.addEventListener("click", () => this.#edit(product));
    return element(
      "tr",
      "",
      element("td", "tick", labelBox(keyOf(product), name)),
      // A narrow card has no column for the barcode, and shows it under the name.
      element("td", "name", element("bdi", "", name), element("small", "", product.barcode), more),
      element("td", "code", product.barcode),
      element("td", "price", product.price ?? element("span", "none", "No price")),
      element("td", "edit", edit),
    );
  }

  #whyEmpty() {
    // The browser's own errors are of other kinds, and say nothing that helps.
    if (this.#failure?.name === "Error") return `The list cannot be loaded. ${sentence(this.#failure.message)}`;
    if (this.#failure) return "The station is not answering. This page keeps trying to reach it.";
    if (this.#search) return `No product matches “${this.#search}”.`;
    return "No products yet. Add one, or import a file.";
  }
}
