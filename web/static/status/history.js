// The history's card: a page of scans or of totals, their number and chart, and the export links.

import { showChart } from "./chart.js";
import { announce, byId, counted, element, hasChanged, newButton, sentence, setText, showItems, visible } from "../shared/common.js";
import { isNaming } from "./naming.js";
import { Question } from "./question.js";
import { Watch } from "../shared/requests.js";
import { scanRow, totalRow } from "./rows.js";
import { momentText } from "../shared/station-time.js";

const PAGE_SIZE = 8;
// Products that are offered when a search has found several.
const OFFERED = 5;
// A scan's name, batch or refusal may come after it.
const POLL_MS = 3000;

export class History {
  #question = new Question(() => this.#ask());
  #page = { scans: [], next: null };
  #watch = new Watch({
    load: (get) => this.#load(get),
    settled: (failure) => this.#settled(failure),
    everyMs: POLL_MS,
    isCostly: true,
  });
  #stepBack = new Watch({ load: (get) => this.#findNewer(get), settled: (failure) => failure && this.#settled(failure) });

  constructor() {
    byId("newer").addEventListener("click", () => this.#newer());
    byId("older").addEventListener("click", () => this.#older());
    byId("search").addEventListener("input", () => this.#showExports());
    byId("results").addEventListener("named", () => this.#watch.ask());
    for (const view of ["scans", "totals"]) {
      byId(`view-${view}`).addEventListener("click", () => this.#question.narrow({ view: view === "totals" ? view : "" }));
    }
    this.#showExports();
  }

  // The answer may have changed. An older page lies below a fixed id, so its rows do not move.
  refresh() {
    this.#watch.refresh();
  }

  // Call it every second or so.
  tick() {
    this.#question.show();
    for (const time of byId("rows").querySelectorAll("time")) {
      if (time.textContent !== momentText(time.title)) time.textContent = momentText(time.title);
    }
  }

  async #ask() {
    this.#question.show();
    this.#showExports();
    byId("results").setAttribute("aria-busy", true);
    this.#stepBack.stop();
    if (await this.#watch.ask()) announce([byId("matches").textContent, byId("page-number").textContent].filter(Boolean).join(", "));
  }

  // One at a time, and the rows first: the rest may take longer.
  async #load(get) {
    const { filters, wantsTotals } = this.#question;
    const page = await get(wantsTotals
      ? this.#address("/totals", { offset: this.#question.get("offset") })
      : this.#address("", { before: this.#question.get("before") }));
    this.#showPage(page);
    const chart = wantsTotals || Object.keys(filters).length ? await get(this.#address("/chart")) : null;
    const totals = wantsTotals ? page : filters.q || filters.product ? await get(this.#address("/totals")) : null;
    this.#showSummary(chart, totals);
  }

  #settled(failure) {
    byId("results").removeAttribute("aria-busy");
    if (!failure) return;
    this.#showPage({ scans: [], next: null, failure });
    this.#showSummary(null, null);
  }

  #address(route, more = {}) {
    const asked = { names: true, local: true, limit: PAGE_SIZE, ...this.#question.filters, ...more };
    return `api/scans${route}?${new URLSearchParams(asked)}`;
  }

  #showPage(page) {
    const { scans = [], totals = [] } = page;
    const newest = this.#page.scans?.[0]?.id;
    const isSameQuestion = !hasChanged("question", location.search);
    if (isSameQuestion && isNaming()) return; // A new scan must not push the form off the page.
    this.#page = page;
    if (hasChanged("totals", totals)) byId("totals").replaceChildren(...totals.map((total) => totalRow(total, this.#pick)));
    showItems(byId("rows"), scans, (scan) => {
      const row = scanRow(scan);
      row.classList.toggle("fresh", isSameQuestion && scan.id > (newest ?? 0));
      return row;
    });
    this.#showSurround(scans, totals);
  }

  #showSurround(scans, totals) {
    const question = this.#question;
    const named = scans.some((scan) => scan.name);
    byId("table").hidden = scans.length === 0;
    byId("table").classList.toggle("named", named);
    setText("code-title", named ? "Product" : "Code");
    byId("totals-table").hidden = totals.length === 0;
    byId("no-rows").hidden = scans.length + totals.length > 0;
    setText("no-rows", this.#whyEmpty());
    byId("view-scans").setAttribute("aria-pressed", !question.wantsTotals);
    byId("view-totals").setAttribute("aria-pressed", question.wantsTotals);
    const offset = Number(question.get("offset"));
    const ofTotals = totals.length ? `${offset + 1} to ${offset + totals.length} of ${this.#page.products.toLocaleString()}` : "";
    setText("page-number", scans.length ? `No. ${scans[0].id} to ${scans.at(-1).id}` : ofTotals);
    setText("newer", question.wantsTotals ? "Previous" : "Newer");
    setText("older", question.wantsTotals ? "Next" : "Older");
    // Not the disabled attribute, which would throw the keyboard's focus off the button.
    byId("newer").setAttribute("aria-disabled", !question.get(question.wantsTotals ? "offset" : "before"));
    byId("older").setAttribute("aria-disabled", !this.#page.next);
  }

  #showSummary(chart, totals) {
    const { product, q } = this.#question.filters;
    const several = totals?.products > 1;
    setText("matches", chart ? counted(chart.matches, "scan") + (several ? ` of ${counted(totals.products, "product")}` : "") : "");
    if (hasChanged("chart", chart)) showChart(chart ?? { bars: [] }, (period) => this.#question.narrow(period));
    setText("any-product-text", visible(totals?.totals[0]?.name ?? product ?? ""));
    const offered = q && several && !this.#question.wantsTotals ? totals.totals.slice(0, OFFERED) : [];
    if (!hasChanged("offered", offered)) return;
    byId("offered").hidden = offered.length === 0;
    const words = (total) => [element("bdi", "", visible(total.name ?? total.code)), element("b", "", total.count.toLocaleString())];
    byId("offered").replaceChildren("Only", ...offered.map((total) => newButton(() => this.#pick(total), "button", ...words(total))));
  }

  #pick = (total) => this.#question.narrow({ product: total.gtin ?? total.code, q: "", view: "" });

  #showExports() {
    const { typedFilters: filters, wantsTotals } = this.#question;
    const asked = filters.q ? { ...filters, names: true } : filters;
    for (const [id, format] of [["export-csv", {}], ["export-spreadsheet", { format: "spreadsheet" }]]) {
      const query = new URLSearchParams({ ...format, ...asked });
      byId(id).href = `api/scans${wantsTotals ? "/totals" : ""}.csv${query.size ? "?" : ""}${query}`;
    }
    setText("export-label", wantsTotals ? "Export totals" : Object.keys(filters).length ? "Export matches" : "Export");
  }

  #older() {
    if (!this.#page.next || byId("results").hasAttribute("aria-busy")) return;
    if (this.#page.totals) this.#question.turn({ offset: Number(this.#question.get("offset")) + PAGE_SIZE });
    else this.#question.turn({ before: this.#page.scans.at(-1).id });
  }

  #newer() {
    const question = this.#question;
    if (question.wantsTotals) question.turn({ offset: Math.max(question.get("offset") - PAGE_SIZE, 0) || "" });
    else if (question.get("before")) this.#stepBack.ask();
  }

  // The scans just above this page, however many have come since it was opened.
  async #findNewer(get) {
    const above = await get(this.#address("", { oldest: true, after: this.#question.get("before") - 1 }));
    this.#question.turn({ before: above.next ? above.scans.at(-1).id + 1 : "" });
  }

  #whyEmpty() {
    const { q, product, from, to } = this.#question.filters;
    if (this.#page.failure) return `The history cannot be loaded. ${sentence(this.#page.failure.message)}`;
    if (this.#question.get("before")) return "There are no older scans.";
    const during = from || to ? " in this period" : "";
    if (q) return `No scan matches “${q}”${during}.`;
    if (product || during) return `There are no scans${product ? " of this product" : ""}${during}.`;
    return "No scans yet. Hold a barcode in front of the camera.";
  }
}
