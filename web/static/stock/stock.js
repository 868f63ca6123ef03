// The present count as it grows, and the earlier ones. Which is shown is in the address.

import { Refusal, byId, counted, element, getJson, setText, visible } from "../shared/common.js";
import { momentText, setStationTime } from "../shared/station-time.js";

const POLL_MS = 1000;
const TIMEOUT_MS = 20000;
const PAGE_SIZE = 50;
// The product list may have changed, so the lines are fetched this often even if nothing is scanned.
const IDLE_MS = 15000;
// Lines that took long are not fetched again until this many times as long has passed.
const REST = 10;

let shown = { question: null, state: null, restsUntil: 0, expires: 0 };
let total = 0;
let polling = false;
let nextPoll;

const asked = (name) => new URLSearchParams(location.search).get(name) ?? "";

function go(changes) {
  const all = { count: asked("count"), differences: asked("differences"), ...changes };
  history.pushState(null, "", `?${new URLSearchParams(Object.entries(all).filter(([, value]) => value))}`);
  poll();
}

async function poll() {
  if (polling || document.hidden) return;
  polling = true;
  clearTimeout(nextPoll);
  const question = location.search;
  try {
    await keepUp(question);
    setText("problem", "");
  } catch (error) {
    setText("problem", error instanceof Refusal ? `The station says: ${error.message}.` : "The station is not answering.");
    setText("mode", ""); // An old mode must not pass for the present one.
  }
  polling = false;
  nextPoll = setTimeout(poll, question === location.search ? POLL_MS : 0);
}

async function keepUp(question) {
  const status = await getJson("api/status", TIMEOUT_MS);
  setStationTime(status.local_time);
  const { counts } = await getJson("api/stock/counts", TIMEOUT_MS);
  if (question === location.search) showCounts(counts);
  const [state, began] = [`${status.started} ${status.scans} ${counts[0]?.id}`, performance.now()];
  const isDue = began >= shown.restsUntil && (state !== shown.state || began >= shown.expires);
  if (question === shown.question && !isDue) return;
  const query = new URLSearchParams(question);
  query.set("limit", PAGE_SIZE);
  const page = await getJson(`api/stock?${query}`, TIMEOUT_MS);
  if (question !== location.search) return;
  showLines(page);
  shown = { question, state, restsUntil: began + REST * (performance.now() - began), expires: began + IDLE_MS };
}

function showCounts(counts) {
  const [{ mode, times } = { mode: "in", times: 1 }] = counts;
  const labels = counts.map(({ id, started }, place) => `${place ? "Count" : "Present count,"} no. ${id}, begun ${momentText(started)}`);
  if (byId("count").textContent !== labels.join("")) {
    byId("count").replaceChildren(...counts.map(({ id }, place) => new Option(labels[place], place ? id : "")));
  }
  byId("count").hidden = counts.length === 0;
  const chosen = asked("count") === String(counts[0]?.id) ? "" : asked("count");
  if (byId("count").value !== chosen) byId("count").value = chosen;
  const next = times === 1 ? "" : ` The next item counts ${times} times.`;
  setText("mode", chosen ? "" : `${mode === "in" ? "Adding" : "Subtracting"}.${next}`);
  byId("mode").classList.toggle("out", mode === "out" && !chosen);
  const which = chosen ? { count: chosen } : {};
  byId("export-csv").search = new URLSearchParams(which);
  byId("export-spreadsheet").search = new URLSearchParams({ format: "spreadsheet", ...which });
}

function showLines({ lines, items, missing, extra, ...page }) {
  const [compares, offset] = [missing !== null, Number(asked("offset"))];
  total = page.total;
  setText("sums", counted(items, "item") + (compares ? `, ${missing.toLocaleString()} missing, ${extra.toLocaleString()} extra` : ""));
  byId("only").hidden = !compares;
  byId("differences").checked = asked("differences") === "true";
  byId("table").hidden = lines.length === 0;
  byId("table").classList.toggle("compares", compares);
  byId("rows").replaceChildren(...lines.map(row));
  byId("no-rows").hidden = lines.length > 0;
  setText("no-rows", asked("differences") ? "There are no differences." : "Nothing has been counted.");
  byId("pager").hidden = total <= PAGE_SIZE && !offset;
  setText("page-number", lines.length ? `${offset + 1} to ${offset + lines.length} of ${total.toLocaleString()}` : "");
  byId("previous").setAttribute("aria-disabled", !offset);
  byId("next").setAttribute("aria-disabled", offset + PAGE_SIZE >= total);
}

function row(line) {
  const kind = ["missing", "extra"].find((each) => line[each]);
  return element(
    "tr",
    "",
    element("td", "", element("bdi", "", visible(line.name ?? "")), element("small", "", visible(line.code))),
    element("td", "count", line.count.toLocaleString()),
    element("td", "compared", line.expected?.toLocaleString() ?? ""),
    element("td", `compared ${kind ?? ""}`, kind ? `${line[kind].toLocaleString()} ${kind}` : ""),
  );
}

function turn(pages) {
  const offset = Math.max(Number(asked("offset")) + pages * PAGE_SIZE, 0);
  if (pages < 0 || offset < total) go({ offset });
}

byId("count").addEventListener("change", ({ target }) => go({ count: target.value }));
byId("differences").addEventListener("change", ({ target }) => go({ differences: target.checked }));
byId("previous").addEventListener("click", () => turn(-1));
byId("next").addEventListener("click", () => turn(1));
addEventListener("popstate", poll);
document.addEventListener("visibilitychange", poll);
poll();
