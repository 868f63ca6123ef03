// What the viewer asks of the history. It lives in the address, so Back and reload keep it.

import { byId, offerSearch, setText } from "../shared/common.js";
import { addDays, dayText, format, isViewersZone, today } from "../shared/station-time.js";

const FILTERS = ["q", "product", "from", "to"];
const PAGES = ["before", "offset"];
const ENDS = ["from", "to"];
const DAYS_AGO = { today: 0, yesterday: 1 };
const MOMENT = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d))?/;

const pick = (names) => [...new URLSearchParams(location.search)].filter(([name, value]) => value && names.includes(name));

export class Question {
  #changed;
  // Letters that follow each other make one step for Back.
  #isTyping = false;

  constructor(changed) {
    this.#changed = changed;
    offerSearch((text) => text.trim() === this.get("q") || this.#go({ ...blank(PAGES) }, true));
    for (const [id, ago] of Object.entries(DAYS_AGO)) {
      byId(id).addEventListener("click", () => {
        const day = this.#isDay(ago) ? "" : addDays(today(), -ago);
        this.narrow({ from: day, to: day });
      });
    }
    for (const end of ENDS) {
      for (const part of ["day", "time"]) byId(`${end}-${part}`).addEventListener("change", () => this.#takeEnd(end));
    }
    byId("any-time").addEventListener("click", () => this.narrow(blank(ENDS)));
    byId("any-product").addEventListener("click", () => this.narrow({ product: "" }));
    addEventListener("popstate", () => {
      this.#isTyping = false;
      this.#fill();
      changed();
    });
    this.#fill();
  }

  get(name) {
    return new URLSearchParams(location.search).get(name) ?? "";
  }

  get filters() {
    return Object.fromEntries(pick(FILTERS));
  }

  // With what is in the search field now, even if typing has not paused.
  get typedFilters() {
    return Object.fromEntries(Object.entries({ ...this.filters, q: byId("search").value.trim() }).filter(([, value]) => value));
  }

  get wantsTotals() {
    return this.get("view") === "totals";
  }

  // Asks something else, from its first page.
  narrow(changes) {
    if ("q" in changes) byId("search").value = changes.q;
    this.#go({ ...blank(PAGES), ...changes });
    this.#fill();
  }

  turn(changes) {
    this.#go(changes);
  }

  // Also as time passes, since today becomes yesterday.
  show() {
    for (const [id, ago] of Object.entries(DAYS_AGO)) byId(id).setAttribute("aria-pressed", this.#isDay(ago));
    const [from, to] = ENDS.map((end) => this.#parts(end));
    byId("any-time").hidden = !this.get("from") && !this.get("to");
    byId("any-product").hidden = !this.get("product");
    byId("other-zone").hidden = isViewersZone();
    setText("any-time-text", periodText(from, to) || `${this.get("from")} – ${this.get("to")}`);
  }

  #go(changes, isTyping = false) {
    const all = { ...Object.fromEntries(new URLSearchParams(location.search)), q: byId("search").value.trim(), ...changes };
    const query = new URLSearchParams(Object.entries(all).filter(([, value]) => value !== ""));
    const address = `${location.pathname}${query.size ? "?" : ""}${query}`;
    if (address === location.pathname + location.search) return;
    history[isTyping && this.#isTyping ? "replaceState" : "pushState"](null, "", address);
    this.#isTyping = isTyping;
    this.#changed();
  }

  // A time with no day takes the other end's day, or today.
  #takeEnd(end) {
    const [day, time] = [byId(`${end}-day`), byId(`${end}-time`).value];
    if (time && !day.value && document.activeElement !== day) day.value = byId("from-day").value || byId("to-day").value || today();
    this.#go({ ...blank(PAGES), [end]: day.value && time ? `${day.value}T${time}` : day.value }, true);
  }

  #parts(end) {
    const given = this.get(end);
    if (Object.hasOwn(DAYS_AGO, given)) return { day: addDays(today(), -DAYS_AGO[given]), time: "" };
    const [, day = "", time = ""] = MOMENT.exec(given) ?? [];
    return Number.isNaN(Date.parse(`${day}T${time || "00:00"}Z`)) ? { day: "", time: "" } : { day, time };
  }

  #isDay(ago) {
    return ENDS.map((end) => this.#parts(end)).every(({ day, time }) => !time && day === addDays(today(), -ago));
  }

  #fill() {
    if (byId("search").value.trim() !== this.get("q")) byId("search").value = this.get("q");
    for (const end of ENDS) {
      for (const [part, value] of Object.entries(this.#parts(end))) byId(`${end}-${part}`).value = value;
    }
  }
}

const blank = (names) => Object.fromEntries(names.map((name) => [name, ""]));

function periodText(from, to) {
  const clock = ({ day, time }) => format(`${day}T${time}`, { timeStyle: "short" });
  const whole = (end) => (end.time ? `${dayText(end.day)}, ${clock(end)}` : dayText(end.day));
  if (!from.day || !to.day) return from.day ? `From ${whole(from)}` : to.day && `Until ${whole(to)}`;
  if (from.day !== to.day || (from.time && !to.time)) return `${whole(from)} – ${whole(to)}`;
  if (!to.time) return whole(from);
  return `${whole({ ...from, time: from.time || "00:00" })} – ${clock(to)}`;
}
