// The table of stored scans, with its search, pages and export links.

import {
  announce, byId, element, foldedCode, getJson, gs1Facts, offerSearch, percent, setText, visible, when,
} from "../shared/common.js";

const PAGE_SIZE = 8;
// A search through years of scans takes a Pi some seconds.
const TIMEOUT_MS = 20000;

export class History {
  #search = "";
  // For each page beyond the first that the viewer has stepped to, the id that it lies below.
  #trail = [];
  #scans = [];
  #more = false;
  #loading = false;
  // Counts loads, so that an answer overtaken by a later question is thrown away.
  #turn = 0;
  #missedScan = false;
  #failed = false;

  constructor() {
    offerSearch((text) => this.#find(text));
    byId("newer").addEventListener("click", () => this.#newer());
    byId("older").addEventListener("click", () => this.#older());
  }

  get failed() {
    return this.#failed;
  }

  // An older page stays as it is: rows must not move under someone who is reading them.
  scanned(scan) {
    if (this.#trail.length) return;
    if (this.#loading) this.#missedScan = true;
    else if (this.#search) this.#reloadIfMatching(scan);
    else if (scan.id > (this.#scans[0]?.id ?? 0)) this.#prepend(scan);
  }

  // A scan that is shown has gained something.
  amended(scan) {
    const place = this.#scans.findIndex((shown) => shown.id === scan.id);
    if (place < 0) return;
    this.#scans[place] = scan;
    byId("rows").children[place].replaceWith(row(scan));
    this.#showSurround();
  }

  // False if the answer was overtaken or did not come.
  async reload() {
    const turn = ++this.#turn;
    this.#loading = true;
    this.#missedScan = false;
    const page = await this.#fetch({ before: this.#trail.at(-1) ?? "" }).catch(() => null);
    if (turn !== this.#turn) return false;
    this.#loading = false;
    this.#failed = page === null;
    this.#scans = page?.scans ?? [];
    this.#more = Boolean(page?.next);
    byId("rows").replaceChildren(...this.#scans.map(row));
    this.#showSurround();
    if (this.#missedScan) this.reload();
    return !this.#failed;
  }

  #fetch(range) {
    const query = new URLSearchParams({ names: true, limit: PAGE_SIZE, q: this.#search, ...range });
    return getJson(`api/scans?${query}`, TIMEOUT_MS);
  }

  // The station judges what matches; asking it about one id is cheap.
  async #reloadIfMatching(scan) {
    const page = await this.#fetch({ after: scan.id - 1, before: scan.id + 1 }).catch(() => null);
    if (page?.scans.length !== 0) this.reload();
  }

  #prepend(scan) {
    const added = row(scan);
    added.classList.add("fresh");
    byId("rows").prepend(added);
    if (this.#scans.unshift(scan) > PAGE_SIZE) {
      this.#scans.pop();
      byId("rows").lastChild.remove();
      this.#more = true;
    }
    this.#showSurround();
  }

  async #find(text) {
    this.#search = text.trim();
    this.#trail = [];
    const search = this.#search ? { q: this.#search, names: true } : {};
    byId("export-csv").search = new URLSearchParams(search);
    byId("export-spreadsheet").search = new URLSearchParams({ format: "spreadsheet", ...search });
    setText("export-label", this.#search ? "Export matches" : "Export");
    if (!(await this.reload()) || !this.#search) return;
    const count = this.#scans.length;
    announce(`${this.#more ? "More than " : ""}${count} matching ${count === 1 ? "scan" : "scans"}`);
  }

  #older() {
    if (!this.#more || this.#loading) return;
    this.#trail.push(this.#scans.at(-1).id);
    this.#turnPage();
  }

  #newer() {
    if (this.#trail.pop() !== undefined) this.#turnPage();
  }

  async #turnPage() {
    if (await this.reload()) announce(byId("page-number").textContent);
  }

  #showSurround() {
    const empty = this.#scans.length === 0;
    byId("table").hidden = empty;
    const named = this.#scans.some((scan) => scan.name);
    byId("table").classList.toggle("named", named);
    setText("code-title", named ? "Product" : "Code");
    byId("no-rows").hidden = !empty;
    setText("no-rows", this.#whyEmpty());
    setText("page-number", empty ? "" : `Page ${this.#trail.length + 1}`);
    // Not the disabled attribute, which would throw the keyboard's focus off the button.
    byId("newer").setAttribute("aria-disabled", this.#trail.length === 0);
    byId("older").setAttribute("aria-disabled", !this.#more);
  }

  #whyEmpty() {
    if (this.#failed) return "The history cannot be loaded just now.";
    if (this.#search) return `No scan matches “${this.#search}”.`;
    if (this.#trail.length) return "There are no older scans.";
    return "No scans yet. Hold a barcode in front of the camera.";
  }
}

function row(scan) {
  const time = element("time", "", when(scan.time));
  time.dateTime = time.title = scan.time;
  const name = scan.name ? element("bdi", "name", visible(scan.name)) : "";
  if (name) name.title = name.textContent; // A long one is cut short.
  const facts = gs1Facts(scan).map((fact) => element("span", "", fact.join(" ")));
  const more = facts.length ? [element("small", "", ...facts)] : [];
  return element(
    "tr",
    "",
    element("td", "id", scan.id),
    element("td", "code", name, ...foldedCode(scan), ...more),
    element("td", "type", scan.symbology),
    element("td", "confidence", percent(scan.confidence)),
    element("td", "when", time),
  );
}
