// The table of products, with its search and pages.

import { announce, byId, counted, element, hasChanged, offerSearch, sentence, setText, visible } from "../shared/common.js";
import { labelBox } from "./labels.js";
import { Watch } from "../shared/requests.js";

const PAGE_SIZE = 15;
const POLL_MS = 3000;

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
  watch = new Watch({
    load: (get) => this.#load(get),
    settled: (failure) => failure && this.#show({ products: [], failure }),
    everyMs: POLL_MS,
    isCostly: true,
  });
  #edit;
  #search = "";
  // For each page beyond the first that the viewer has stepped to, the key that it lies above.
  #trail = [];
  #products = [];
  // False also while another page is on its way.
  #more = false;

  constructor(edit) {
    this.#edit = edit;
    offerSearch((text) => this.#find(text));
    byId("previous").addEventListener("click", () => this.#trail.pop() && this.#turnPage());
    byId("next").addEventListener("click", () => {
      if (!this.#more) return;
      this.#trail.push(keyOf(this.#products.at(-1)));
      this.#turnPage();
    });
  }

  async #load(get) {
    const after = this.#trail.at(-1) ?? "";
    const page = await get(`api/products?${new URLSearchParams({ limit: PAGE_SIZE, q: this.#search, after, versions: true })}`);
    if (page.products.length === 0 && this.#trail.pop()) await this.#load(get); // Its last row has gone.
    else this.#show(page);
  }

  #ask() {
    this.#more = false;
    byId("table").ariaBusy = true;
    return this.watch.ask();
  }

  async #find(text) {
    this.#search = text.trim();
    this.#trail = [];
    if (!(await this.#ask()) || !this.#search) return;
    announce(`${this.#more ? "More than " : ""}${counted(this.#products.length, "matching product")}`);
  }

  async #turnPage() {
    if (await this.#ask()) announce(byId("page-number").textContent);
  }

  #show({ products, next, total, failure }) {
    [this.#products, this.#more] = [products, Boolean(next)];
    byId("table").ariaBusy = false;
    const empty = this.#products.length === 0;
    this.#drawRows();
    byId("table").hidden = empty;
    byId("no-rows").hidden = !empty;
    setText("no-rows", this.#whyEmpty(failure));
    setText("total", total?.toLocaleString() ?? "");
    const pages = this.#search ? "" : ` of ${Math.ceil(total / PAGE_SIZE).toLocaleString()}`;
    setText("page-number", empty ? "" : `Page ${this.#trail.length + 1}${pages}`);
    byId("previous").setAttribute("aria-disabled", this.#trail.length === 0);
    byId("next").setAttribute("aria-disabled", !this.#more);
  }

  #drawRows() {
    if (!hasChanged("rows", this.#products)) return;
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

  #whyEmpty(failure) {
    if (failure) return `The list cannot be loaded. ${sentence(failure.message)}`;
    if (this.#search) return `No product matches “${this.#search}”.`;
    return "No products yet. Add one, or import a file.";
  }
}
