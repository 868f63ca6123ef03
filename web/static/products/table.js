// The table of products, with its search and pages.

import { announce, byId, counted, element, hasChanged, newButton, offerSearch, sentence, setText, visible } from "../shared/common.js";
import { labelBox } from "./labels.js";
import { per } from "./price.js";
import { Watch } from "../shared/requests.js";

const PAGE_SIZE = 15;
const POLL_MS = 3000;
// Of a product's further codes. The editor has the rest.
const CODES_SHOWN = 4;

export const keyOf = ({ gtin, barcode }) => gtin ?? barcode;

// The optional fields that a product has, in words.
export const options = ({ tax, deposit, min_age: age, unit, button, quantity }) =>
  [
    tax && `${tax}% tax`,
    deposit && `${deposit} deposit`,
    age && `age ${age}+`,
    unit && "by weight",
    button && "button",
    quantity !== undefined && `${quantity} in stock`,
  ].filter(Boolean);

// The same, and then its further codes.
export function extras(product) {
  const codes = (product.codes ?? []).map(({ barcode, quantity }) => `${quantity > 1 ? `case of ${quantity}:` : "also"} ${barcode}`);
  const rest = codes.length > CODES_SHOWN ? [counted(codes.length - CODES_SHOWN, "more code")] : [];
  return [...options(product), ...codes.slice(0, CODES_SHOWN), ...rest];
}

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
    byId("only-untaxed").addEventListener("change", () => this.#find(this.#search));
    byId("previous").addEventListener("click", () => this.#trail.pop() && this.#turnPage());
    byId("next").addEventListener("click", () => {
      if (!this.#more) return;
      this.#trail.push(keyOf(this.#products.at(-1)));
      this.#turnPage();
    });
  }

  async #load(get) {
    const after = this.#trail.at(-1) ?? "";
    const untaxed = byId("only-untaxed").checked;
    const page = await get(`api/products?${new URLSearchParams({ limit: PAGE_SIZE, q: this.#search, after, untaxed, versions: true })}`);
    if (untaxed && !page.untaxed) {
      byId("only-untaxed").checked = false; // The last of them has been given a rate.
      this.#trail = [];
    } else if (page.products.length > 0 || !this.#trail.pop()) return this.#show(page);
    await this.#load(get); // The page's last row has gone.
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

  #show({ products, next, total, untaxed = 0, default_tax: defaultTax, failure }) {
    [this.#products, this.#more] = [products, Boolean(next)];
    byId("table").ariaBusy = false;
    const empty = this.#products.length === 0;
    showUntaxed(untaxed, defaultTax);
    this.#drawRows(untaxed > 0);
    byId("table").hidden = empty;
    byId("no-rows").hidden = !empty;
    setText("no-rows", this.#whyEmpty(failure));
    setText("total", total?.toLocaleString() ?? "");
    const pages = this.#search ? "" : ` of ${Math.ceil((byId("only-untaxed").checked ? untaxed : total) / PAGE_SIZE).toLocaleString()}`;
    setText("page-number", empty ? "" : `Page ${this.#trail.length + 1}${pages}`);
    byId("previous").setAttribute("aria-disabled", this.#trail.length === 0);
    byId("next").setAttribute("aria-disabled", !this.#more);
  }

  #drawRows(marksUntaxed) {
    if (!hasChanged("rows", [this.#products, marksUntaxed])) return;
    const focused = document.activeElement.dataset?.focus;
    byId("rows").replaceChildren(...this.#products.map((product) => this.#row(product, marksUntaxed)));
    if (focused) (byId("rows").querySelector(`[data-focus="${CSS.escape(focused)}"]`) ?? byId("add")).focus();
  }

  #row(product, marksUntaxed) {
    const name = visible(product.name);
    const edit = newButton(() => this.#edit(product), "button", "Edit");
    edit.setAttribute("aria-label", `Edit ${name}`);
    edit.dataset.focus = `edit ${keyOf(product)}`;
    const more = element("i", "", visible(extras(product).join(" · ")));
    if (marksUntaxed && !product.tax) more.prepend(element("span", "none", "No tax rate"), more.textContent && " · ");
    return element(
      "tr",
      "",
      element("td", "tick", labelBox(keyOf(product), name)),
      // A narrow card has no column for the barcode, and shows it under the name.
      element("td", "name", element("bdi", "", name), element("small", "", product.barcode), more),
      element("td", "code", product.barcode),
      element("td", "price", product.price ? product.price + per(product) : element("span", "none", "No price")),
      element("td", "edit", edit),
    );
  }

  #whyEmpty(failure) {
    if (failure) return `The list cannot be loaded. ${sentence(failure.message)}`;
    if (this.#search) return `No product matches “${this.#search}”.`;
    return "No products yet. Add one, or import a file.";
  }
}

function showUntaxed(count, defaultTax) {
  const rate = defaultTax ? `at the default rate of ${defaultTax}%` : "with no tax";
  const [has, is] = count === 1 ? ["has", "is"] : ["have", "are"];
  byId("untaxed").hidden = count === 0;
  setText("untaxed-words", `${counted(count, "product")} ${has} no tax rate, and ${is} sold ${rate}.`);
}
