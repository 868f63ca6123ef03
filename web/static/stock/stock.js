// The present count as it grows, and the earlier ones. Which is shown is in the address.

import { byId, counted, element, hasChanged, newButton, onSubmit, setText, visible } from "../shared/common.js";
import { alertAs } from "../shared/faults.js";
import { attempt, moveOn } from "../shared/forms.js";
import { toast } from "../shared/notices.js";
import { followStation } from "../shared/owner.js";
import { Watch, request } from "../shared/requests.js";
import { momentText } from "../shared/station-time.js";

const POLL_MS = 1000;
const PAGE_SIZE = 50;
// The product list may have changed, so the lines are fetched this often even if nothing is scanned.
const IDLE_MS = 5000;

const alertOfCounts = alertAs("The count cannot be shown.");
const alertOfLines = alertAs("The count cannot be shown.");
const countsWatch = new Watch({
  load: async (get) => showCounts((await get("api/stock/counts")).counts),
  settled(failure) {
    if (failure) setText("mode", ""); // An old mode must not pass for the present one.
    alertOfCounts(failure);
  },
  everyMs: POLL_MS,
});
const linesWatch = new Watch({
  async load(get) {
    const query = new URLSearchParams(location.search);
    query.set("limit", PAGE_SIZE);
    showLines(await get(`api/stock?${query}`));
  },
  settled(failure) {
    byId("lines").hidden = failure !== null; // They may be those of another count.
    byId("lines").ariaBusy = false;
    alertOfLines(failure);
  },
  everyMs: IDLE_MS,
  isCostly: true,
});
let total = 0;
// As a query, the count that is shown. A change names it, since a card may begin another meanwhile.
let shownCount = "";
let correctLine;

const asked = (name) => new URLSearchParams(location.search).get(name) ?? "";

function go(changes) {
  const all = { count: asked("count"), differences: asked("differences"), ...changes };
  history.pushState(null, "", `?${new URLSearchParams(Object.entries(all).filter(([, value]) => value))}`);
  followAddress();
}

function followAddress() {
  byId("lines").ariaBusy = true;
  countsWatch.ask();
  linesWatch.ask();
}

function showCounts(counts) {
  if (hasChanged("present count", counts[0]?.id)) linesWatch.refresh();
  const [{ mode, times } = { mode: "in", times: 1 }] = counts;
  const labels = counts.map(({ id, started }, place) => `${place ? "Count" : "Present count,"} no. ${id}, begun ${momentText(started)}`);
  if (hasChanged("counts", labels)) {
    byId("count").replaceChildren(...counts.map(({ id }, place) => new Option(labels[place], place ? id : "")));
  }
  byId("count").hidden = counts.length === 0;
  const chosen = asked("count") === String(counts[0]?.id) ? "" : asked("count");
  if (byId("count").value !== chosen) byId("count").value = chosen;
  shownCount = counts.length ? `?count=${chosen || counts[0].id}` : "";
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
  if (hasChanged("rows", lines)) byId("rows").replaceChildren(...lines.map(row));
  byId("no-rows").hidden = lines.length > 0;
  setText("no-rows", asked("differences") ? "There are no differences." : "Nothing has been counted.");
  byId("pager").hidden = total <= PAGE_SIZE && !offset;
  setText("page-number", lines.length ? `${offset + 1} to ${offset + lines.length} of ${total.toLocaleString()}` : "");
  byId("previous").setAttribute("aria-disabled", !offset);
  byId("next").setAttribute("aria-disabled", offset + PAGE_SIZE >= total);
}

function row(line) {
  const kind = ["missing", "extra"].find((each) => line[each]);
  const count = newButton(() => offerCorrection(line, shownCount), "button", line.count.toLocaleString());
  count.title = "Correct this count";
  return element(
    "tr",
    "",
    element("td", "", element("bdi", "", visible(line.name ?? "")), element("small", "", visible(line.code))),
    element("td", "count", count),
    element("td", "compared", line.expected?.toLocaleString() ?? ""),
    element("td", `compared ${kind ?? ""}`, kind ? `${line[kind].toLocaleString()} ${kind}` : ""),
  );
}

function offerCorrection({ code, name, count }, query) {
  const [form, field, title] = [byId("correcting"), byId("right-count"), visible(name ?? code)];
  moveOn(form);
  setText("corrected", title);
  correctLine = () => attempt(form, `Correcting “${title}”`, async (isShown) => {
    const saved = await request("POST", `api/stock/corrections${query}`, { json: { code, count: field.valueAsNumber } });
    if (isShown()) byId("correction").close();
    toast(`The count of “${title}” is now ${saved.count.toLocaleString()}.`);
    linesWatch.ask();
  });
  field.value = Math.max(count, 0);
  byId("correction").showModal();
  field.select();
}

function begin() {
  if (!confirm("Begin a new count from nothing? The present one is kept.")) return;
  attempt(byId("actions"), "Beginning a count", async () => {
    toast(`Count no. ${(await request("POST", "api/stock/counts")).id} has begun.`);
    go({ count: "" });
  });
}

function takeAsExpected() {
  const query = shownCount;
  if (!confirm("Replace the quantities in the product list with this count? A product that is missing from it will be expected 0 times.")) return;
  attempt(byId("actions"), "Taking the count as the expected stock", async () => {
    const { changed } = await request("POST", `api/stock/expected${query}`);
    toast(`The expected stock of ${counted(changed, "product")} has changed.`);
    linesWatch.ask();
  });
}

function turn(pages) {
  const offset = Math.max(Number(asked("offset")) + pages * PAGE_SIZE, 0);
  if (pages < 0 || offset < total) go({ offset });
}

byId("count").addEventListener("change", ({ target }) => go({ count: target.value }));
byId("differences").addEventListener("change", ({ target }) => go({ differences: target.checked }));
byId("previous").addEventListener("click", () => turn(-1));
byId("next").addEventListener("click", () => turn(1));
byId("begin").addEventListener("click", begin);
byId("expect").addEventListener("click", takeAsExpected);
byId("cancel").addEventListener("click", () => byId("correction").close());
onSubmit(byId("correcting"), () => correctLine());
addEventListener("popstate", followAddress);
followStation(({ started, scans }) => hasChanged("scans", [started, scans]) && linesWatch.refresh());
followAddress();
