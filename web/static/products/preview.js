// Shows what an import would do, and takes the owner's answers before they agree.

import { byId, counted, element, newButton, onSubmit, sentence, setText, visible } from "../shared/common.js";
import { extras } from "./table.js";

const FIELDS = {
  barcode: "Barcode",
  name: "Name",
  price: "Selling price",
  tax: "Tax rate",
  deposit: "Deposit",
  min_age: "Least age",
  unit: "Unit (each or weight)",
  button: "Button on the kiosk",
  quantity: "Expected stock",
  case_barcode: "Barcode of a case",
  case_quantity: "Quantity in a case",
  none: "Not used",
};
// For the questions whose answers do not depend on the file.
const ANSWERS = {
  decimal: { point: "Point: 1,234.50", comma: "Comma: 1.234,50" },
  own_numbers: { true: "These are the shop's own numbers" },
};
const fieldOf = (option) => option?.match(/^(\w+)_column$/)?.[1];

export class Preview {
  #dialog = byId("preview");
  #form = byId("preview-form");
  #check;
  #state = null;
  // Pairs of field and heading. The newest comes first, and so overrules the others.
  #columns = [];

  // `check` asks the station again, and `agree` imports. Both take the choices from `choices`.
  constructor(check, agree) {
    this.#check = check;
    this.#form.addEventListener("change", ({ target }) => {
      if (target.dataset.heading) this.#choose(target.value, target.dataset.heading, true);
      else if (target.matches("select")) check();
      else this.#offer();
    });
    onSubmit(this.#form, () => {
      if (byId("agree").disabled) return;
      this.#dialog.close();
      agree();
    });
    byId("preview-cancel").addEventListener("click", () => this.#dialog.close());
  }

  get choices() {
    const columns = this.#columns.map((pair) => ["column", pair.join("=")]);
    return [...new FormData(this.#form), ...columns].filter(([, value]) => value);
  }

  get isOpen() {
    return this.#dialog.open;
  }

  close() {
    this.#dialog.close();
  }

  reset() {
    this.#form.reset();
    this.#columns = [];
  }

  // Until `show`, what is on the screen belongs to other choices and cannot be agreed to.
  wait() {
    this.#state = null;
    this.#form.elements.skip_bad_rows.checked = false;
    this.#dialog.setAttribute("aria-busy", true);
    byId("preview-body").inert = true;
    this.#offer();
  }

  show(state) {
    const { name, columns, counts, preview, problems, notes, remembered } = state;
    this.#state = state;
    this.#dialog.removeAttribute("aria-busy");
    byId("preview-body").inert = false;
    setText("preview-title", `Import “${visible(name)}”?`);
    setText("preview-layout", `${columns?.layout ? `This is an export from ${columns.layout}. ` : ""}Nothing has changed yet.`);
    fill("preview-remembered", remembered.map((pair) => element("li", "", visible(recalled(...pair)))));
    const rest = state.more_problems ? [element("li", "", "The file has more problems than these.")] : [];
    fill("preview-problems", [...problems.map((each, at) => this.#question(each, problems.slice(0, at))), ...rest]);
    const why = problems.some(({ option }) => option) ? "A choice is needed" : "The file cannot be imported";
    setText("problems-title", counts ? `${counted(problems.length, "row")} cannot be taken` : why);
    byId("skip").hidden = !(counts && problems.length);
    byId("preview-counts").replaceChildren(...Object.entries(counts ?? {}).map(tally));
    fill("preview-columns", columns?.headings.flatMap((heading, at) => columnRow(heading, columns.samples[at], state)));
    const unlisted = (counts?.removed ?? 0) - (preview?.removals.length ?? 0);
    const others = unlisted ? [element("li", "", `and ${unlisted.toLocaleString()} more`)] : [];
    fill("preview-removals", [...(preview?.removals.map(productRow) ?? []), ...others]);
    fill("preview-rows", preview?.first_rows.map(productRow));
    fill("preview-changes", preview?.price_changes.map(productRow));
    fill("preview-notes", notes.map((note) => element("li", "", visible(sentence(note)))));
    this.#offer();
    if (!this.isOpen) this.#dialog.showModal();
    const changed = [...this.#form.querySelectorAll("[data-heading]")].find(({ dataset }) => dataset.heading === this.#columns[0]?.[1]);
    const isAsking = !byId("preview-problems").hidden;
    (isAsking ? byId("problems-title") : (changed ?? byId("preview-title"))).focus();
  }

  // A question that several rows raise has its buttons once.
  #question(problem, before) {
    const { option, answers = ANSWERS[option] ?? {} } = problem;
    const buttons = Object.entries(answers).map(([value, words]) => newButton(() => this.#answer(option, value), "button", visible(words)));
    const line = problemLine(problem);
    if (fieldOf(option)) line.append(" Say which under “Columns”", buttons.length ? ", or choose:" : ".");
    if (buttons.length && !before.some((each) => each.option === option)) line.append(element("p", "answers", ...buttons));
    return line;
  }

  #answer(option, value) {
    if (fieldOf(option)) return this.#choose(fieldOf(option), value, false);
    this.#form.elements[option].value = value;
    this.#check();
  }

  // A product may have several barcodes, so that a further column joins those in use.
  #choose(field, heading, isFurther) {
    const kept = field === "barcode" && isFurther ? (this.#state.columns.used.barcode ?? []) : [];
    const pairs = [...kept, heading].map((each) => [field, each]);
    const stays = ([other, name]) => (other !== field || field === "none") && (name !== heading || name === "none");
    this.#columns = [...pairs, ...this.#columns.filter(stays)];
    this.#check();
  }

  #offer() {
    const { counts, problems } = this.#state ?? {};
    const agree = byId("agree");
    agree.disabled = !counts || (problems.length > 0 && !this.#form.elements.skip_bad_rows.checked);
    agree.textContent = counts?.removed ? `Import, and remove ${counts.removed.toLocaleString()}` : "Import";
  }
}

export function problemLine({ row, cause }) {
  return element("li", "", ...(row === null ? [] : [element("b", "", `Row ${row}:`), " "]), visible(sentence(cause)));
}

// A till's export has dozens of empty columns, which would bury the others.
function columnRow(heading, samples, { columns, problems }) {
  const field = Object.keys(columns.used).find((each) => columns.used[each].includes(heading));
  if (!field && !samples.length) return [];
  const select = element("select", "", ...Object.entries(FIELDS).map(([value, words]) => new Option(words, value)));
  select.value = field ?? "none";
  select.dataset.heading = heading;
  select.setAttribute("aria-label", visible(heading));
  select.setAttribute("aria-invalid", problems.some(({ option, answers }) => fieldOf(option) && answers?.[heading]));
  const values = element("small", "", visible(samples.join(" · ") || "Empty"));
  return [element("li", field ? "used" : "", element("span", "", element("bdi", "", visible(heading)), values), select)];
}

function recalled(what, value) {
  if (what === "encoding") return `The encoding is ${value}.`;
  if (what === "own_numbers") return "The list holds the shop's own numbers.";
  if (what === "none") return `“${value}” is not used.`;
  return `${FIELDS[what]}: ${value === "none" ? "no column" : `“${value}”`}.`;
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
