// Shows what an import would do, and lets the owner choose its columns before agreeing.

import { byId, counted, element, setText, visible } from "../shared/common.js";
import { sentence } from "../shared/forms.js";
import { extras } from "./table.js";

const CONTROLS = {
  barcode_column: "Choose it under “Barcode”.",
  name_column: "Choose it under “Name”.",
  price_column: "Choose it under “Price”.",
  encoding: "Choose the right one under “Encoding”.",
  decimal: "Choose under “Decimal mark”.",
};

export class Preview {
  #dialog = byId("preview");
  #form = byId("preview-form");
  #state = null;

  // `check` asks the station again, and `agree` imports. Both take the choices from `choices`.
  constructor(check, agree) {
    this.#form.addEventListener("change", (event) => (event.target.matches("select") ? check() : this.#offer()));
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      if (byId("agree").disabled) return;
      this.#dialog.close();
      agree();
    });
    byId("preview-cancel").addEventListener("click", () => this.#dialog.close());
  }

  get choices() {
    return [...new FormData(this.#form)].filter(([, value]) => value);
  }

  get isOpen() {
    return this.#dialog.open;
  }

  close() {
    this.#dialog.close();
  }

  reset() {
    this.#form.reset();
  }

  // Until `show`, what is on the screen belongs to other choices and cannot be agreed to.
  wait() {
    this.#state = null;
    this.#form.elements.skip_bad_rows.checked = false;
    this.#dialog.setAttribute("aria-busy", true);
    for (const select of this.#form.querySelectorAll("select")) select.inert = true;
    this.#offer();
  }

  show(state) {
    const { name, columns, counts, preview, problems, notes } = state;
    const asked = new Set(problems.map(({ option }) => option));
    this.#state = state;
    this.#dialog.removeAttribute("aria-busy");
    for (const select of this.#form.querySelectorAll("select")) {
      select.inert = false;
      select.setAttribute("aria-invalid", asked.has(select.name));
    }
    setText("preview-title", `Import “${visible(name)}”?`);
    setText("preview-layout", about(columns));
    byId("preview-columns").hidden = !columns;
    if (columns) for (const field of ["barcode", "name", "price"]) this.#offerColumns(field, columns, asked);
    if (asked.has("encoding") || asked.has("decimal")) this.#form.querySelector("details").open = true;
    byId("preview-counts").replaceChildren(...Object.entries(counts ?? {}).map(tally));
    fill("preview-rows", preview?.first_rows.map(productRow));
    fill("preview-changes", preview?.price_changes.map(productRow));
    fill("preview-notes", notes.map((note) => element("li", "", visible(sentence(note)))));
    const rest = state.more_problems ? [element("li", "", "The file has more problems than these.")] : [];
    fill("preview-problems", [...problems.map(problemLine), ...rest]);
    const why = problems.some(({ option }) => option) ? "A choice is needed" : "The file cannot be imported";
    setText("problems-title", counts ? `${counted(problems.length, "row")} cannot be taken` : why);
    byId("skip").hidden = !counts;
    this.#offer();
    if (this.isOpen) return;
    this.#dialog.showModal();
    (this.#form.querySelector("[aria-invalid=true]") ?? byId("preview-title")).focus();
  }

  #offerColumns(field, { headings, used }, asked) {
    const select = this.#form.elements[`${field}_column`];
    const chosen = select.value;
    const isOpen = asked.has(select.name) || (!used[field]?.length && !this.#state.counts);
    const found = isOpen ? "Choose a column" : (used[field]?.join(" and ") ?? "No column");
    const options = headings.map((heading) => new Option(visible(heading), heading));
    if (field !== "barcode") options.push(new Option("No column", "none"));
    const first = new Option(chosen ? "Find out from the file" : visible(found), "");
    select.replaceChildren(first, ...options.filter(({ text }) => text !== first.text));
    select.value = chosen;
  }

  #offer() {
    const { counts, problems } = this.#state ?? {};
    const agree = byId("agree");
    agree.disabled = !counts || (problems.length > 0 && !this.#form.elements.skip_bad_rows.checked);
    agree.textContent = counts?.removed ? `Import, and remove ${counts.removed.toLocaleString()}` : "Import";
  }
}

export function problemLine({ row, cause, option }) {
  const words = `${sentence(cause)} ${CONTROLS[option] ?? ""}`.trim();
  return element("li", "", ...(row === null ? [] : [element("b", "", `Row ${row}:`), " "]), visible(words));
}

function about(columns) {
  const { barcode, name, price, ...others } = columns?.used ?? {};
  const more = Object.entries(others).map(([field, [heading]]) => `${field} from “${visible(heading)}”`);
  const layout = columns?.layout ? `This is an export from ${columns.layout}. ` : "";
  return `${layout}${more.length ? `It also takes ${more.join(", ")}. ` : ""}Nothing has changed yet.`;
}

const tally = ([what, count]) =>
  element("li", count ? what : "", element("b", "", count.toLocaleString()), ` ${what}`);

function productRow(product) {
  const old = product.old_price ? [element("span", "old", `${product.old_price} → `)] : [];
  const details = element("small", "", visible([product.barcode, ...extras(product)].join(" · ")));
  return element(
    "li",
    "",
    element("span", "", element("bdi", "", visible(product.name)), details),
    element("b", "", ...old, product.price ?? element("span", "none", "No price")),
  );
}

// A section with nothing to show is hidden.
function fill(id, items = []) {
  byId(id).hidden = items.length === 0;
  byId(id).querySelector("ul").replaceChildren(...items);
}
