// The history's card: a page of scans or of totals, their number and chart, and the export links.

import { showChart } from "./chart.js";
import { Refusal, announce, byId, counted, element, getJson, setText, visible } from "../shared/common.js";
import { Question } from "./question.js";
import { scanRow, totalRow } from "./rows.js";
import { momentText } from "../shared/station-time.js";

const PAGE_SIZE = 8;
// Products that are offered when a search has found several.
const OFFERED = 5;
// Adding up years of scans takes a Pi this long.
const TIMEOUT_MS = 60000;
// An answer that took longer than this is not asked for again until so many times the excess has passed.
const QUICK_MS = 500;
const REST = 10;

export class History {
  #question = new Question(() => this.#ask());
  #page = { scans: [], next: null };
  // What each part shows, so that an answer that has not changed leaves it alone.
  #shown = new Map();
  // Counts loads, so that an answer overtaken by a later question is thrown away.
  #turn = 0;
  #loading = false;
  #stale = false;
  #restsUntil = 0;
  #failure = null;

  constructor() {
    byId("newer").addEventListener("click", () => this.#newer());
    byId("older").addEventListener("click", () => this.#older());
    byId("search").addEventListener("input", () => this.#showExports());
    for (const view of ["scans", "totals"]) {
      byId(`view-${view}`).addEventListener("click", () => this.#question.narrow({ view: view === "totals" ? view : "" }));
    }
    this.#showExports();
  }

  // The answer may have changed. An older page lies below a fixed id, so its rows do not move.
  refresh() {
    this.#stale = true;
    this.tick();
  }

  // Call it every second or so.
  tick() {
    this.#question.show();
    for (const time of byId("rows").querySelectorAll("time")) {
      if (time.textContent !== momentText(time.title)) time.textContent = momentText(time.title);
    }
    if ((this.#stale || this.#failure) && !this.#loading && performance.now() >= this.#restsUntil) this.#load();
  }

  async #ask() {
    this.#question.show();
    this.#showExports();
    byId("results").setAttribute("aria-busy", true);
    if (await this.#load()) announce([byId("matches").textContent, byId("page-number").textContent].filter(Boolean).join(", "));
  }

  // False if the answer was overtaken or did not come.
  async #load() {
    const [turn, began, question] = [++this.#turn, performance.now(), this.#question];
    this.#loading = true;
    this.#stale = false;
    const isCurrent = () => turn === this.#turn;
    const { filters, wantsTotals } = question;
    let failure = null;
    try {
      // One at a time, and the rows first: the rest may take longer.
      const page = await (wantsTotals
        ? this.#fetch("/totals", { offset: question.get("offset") })
        : this.#fetch("", { before: question.get("before") }));
      if (!isCurrent()) return false;
      this.#failure = null;
      this.#showPage(page);
      const chart = wantsTotals || Object.keys(filters).length ? await this.#fetch("/chart") : null;
      if (!isCurrent()) return false;
      const totals = wantsTotals ? page : filters.q || filters.product ? await this.#fetch("/totals") : null;
      if (isCurrent()) this.#showSummary(chart, totals);
    } catch (error) {
      failure = error instanceof Refusal ? `${error.message}.` : "The history cannot be loaded just now.";
    }
    if (!isCurrent()) return false;
    if ((this.#failure = failure)) {
      this.#showPage({ scans: [], next: null });
      this.#showSummary(null, null);
    }
    const took = performance.now() - began;
    this.#restsUntil = performance.now() + (failure ? 0 : REST * (took - QUICK_MS));
    this.#loading = false;
    byId("results").removeAttribute("aria-busy");
    if (this.#stale && !failure) this.tick();
    return !failure;
  }

  #fetch(route, more = {}) {
    const asked = { names: true, local: true, limit: PAGE_SIZE, ...this.#question.filters, ...more };
    return getJson(`api/scans${route}?${new URLSearchParams(asked)}`, TIMEOUT_MS);
  }

  #hasChanged(part, content) {
    const before = this.#shown.get(part);
    return this.#shown.set(part, JSON.stringify(content)).get(part) !== before;
  }

  #showPage(page) {
    const { scans = [], totals = [] } = page;
    const newest = this.#page.scans?.[0]?.id;
    const isSameQuestion = !this.#hasChanged("question", location.search);
    this.#page = page;
    if (this.#hasChanged("totals", totals)) byId("totals").replaceChildren(...totals.map((total) => totalRow(total, this.#pick)));
    // A row that has not changed stays, with its unfolded text and its selection.
    const kept = new Map([...byId("rows").children].map((row) => [row.shows, row]));
    const rows = scans.map((scan) => {
      const shows = JSON.stringify(scan);
      if (kept.has(shows)) return kept.get(shows);
      const row = Object.assign(scanRow(scan), { shows });
      row.classList.toggle("fresh", isSameQuestion && scan.id > (newest ?? 0));
      return row;
    });
    for (const row of kept.values()) if (!rows.includes(row)) row.remove();
    rows.forEach((row, place) => byId("rows").children[place] === row || byId("rows").insertBefore(row, byId("rows").children[place] ?? null));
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
    if (this.#hasChanged("chart", chart)) showChart(chart ?? { bars: [] }, (period) => this.#question.narrow(period));
    setText("any-product-text", visible(totals?.totals[0]?.name ?? product ?? ""));
    const offered = q && several && !this.#question.wantsTotals ? totals.totals.slice(0, OFFERED) : [];
    if (!this.#hasChanged("offered", offered)) return;
    byId("offered").hidden = offered.length === 0;
    byId("offered").replaceChildren("Only", ...offered.map((total) => {
      const button = element("button", "button", element("bdi", "", visible(total.name ?? total.code)), element("b", "", total.count.toLocaleString()));
      button.type = "button";
      button.addEventListener("click", () => this.#pick(total));
      return button;
    }));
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

  // The scans just above this page, however many have come since it was opened.
  async #newer() {
    const [question, asked] = [this.#question, location.search];
    if (question.wantsTotals) return question.turn({ offset: Math.max(question.get("offset") - PAGE_SIZE, 0) || "" });
    if (!question.get("before")) return;
    const above = await this.#fetch("", { oldest: true, after: question.get("before") - 1 }).catch(() => null);
    if (location.search === asked) question.turn({ before: above?.next ? above.scans.at(-1).id + 1 : "" });
  }

  #whyEmpty() {
    const { q, product, from, to } = this.#question.filters;
    if (this.#failure) return this.#failure;
    if (this.#question.get("before")) return "There are no older scans.";
    const during = from || to ? " in this period" : "";
    if (q) return `No scan matches “${q}”${during}.`;
    if (product || during) return `There are no scans${product ? " of this product" : ""}${during}.`;
    return "No scans yet. Hold a barcode in front of the camera.";
  }
}
