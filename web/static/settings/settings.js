// The settings: first what the station is for, then what that needs, and the rest folded away.

import { byId, counted, element, onSubmit, setText } from "../shared/common.js";
import { alertAs } from "../shared/faults.js";
import { attempt } from "../shared/forms.js";
import { toast } from "../shared/notices.js";
import { followStation } from "../shared/owner.js";
import { withPassword } from "../shared/password.js";
import { Watch, request } from "../shared/requests.js";
import { aheadOfViewerMs, isViewersZone } from "../shared/station-time.js";
import { Field } from "./field.js";
import { offerZone } from "./zone.js";

// Clocks that differ by less date no scan or sale wrongly.
const CLOCK_SLACK_MINUTES = 2;
// Under this key the tab remembers, over the reload, that it has saved.
const SAVED = "settings-saved";

const form = byId("settings");
const declared = JSON.parse(byId("declared").textContent);
const fields = new Map(declared.fields.map((each) => [each.name, new Field(each)]));
const purposes = Object.entries(declared.purposes).map(([purpose, [, values]]) => [purpose, Object.entries(values)]);

function layOut() {
  const [purpose, values] = purposes.find(([, all]) => all.every(([name, value]) => fields.get(name).read() === value));
  form.elements.purpose.value = purpose;
  for (const field of fields.values()) {
    byId(field.needed.includes(purpose) ? "needed" : `section-${field.section}`).append(field.node);
  }
  for (const [name] of values) fields.get(name).node.remove();
  hideUnused();
}

function hideUnused() {
  for (const { node, section, when } of fields.values()) {
    node.hidden = Boolean(when) && fields.get(`${section}.${when[0]}`).read() !== when[1];
  }
}

function changes() {
  const tables = {};
  for (const field of fields.values()) {
    if (field.change() !== undefined) tables[field.section] = { ...tables[field.section], [field.key]: field.change() };
  }
  return tables;
}

// The station names keys, and the owner knows them by their labels.
function inOwnersWords(failure) {
  const [first] = failure.message.split(/; (?=\w+\.\w+ )/);
  const field = fields.get(first.split(" ")[0]);
  if (field?.node.isConnected && !field.node.hidden) failure.field = field.name;
  failure.message = first.replace(/\b[a-z]+\.\w+/g, (name) => (fields.has(name) ? `“${fields.get(name).label}”` : name));
  return failure;
}

async function save() {
  const json = changes();
  // Another decoding method, say, may take minutes to compile.
  const send = (headers) => request("PATCH", "api/settings", { json, headers, timeoutMs: 0 });
  document.body.dataset.leaving = true;
  const { web } = await withPassword(send).catch((failure) => {
    delete document.body.dataset.leaving;
    throw inOwnersWords(failure);
  });
  if (json.web?.password && !("https" in json.web)) {
    await fetch("login", { method: "POST", body: new URLSearchParams({ password: json.web.password }) });
  }
  sessionStorage.setItem(SAVED, true);
  const scheme = "https" in (json.web ?? {}) ? `http${web.https ? "s" : ""}:` : location.protocol;
  // Once this attempt is over, or the browser would ask before it leaves.
  setTimeout(() => location.replace(`${scheme}//${location.host}${location.pathname}`));
}

function compareClocks() {
  const minutes = Math.round(aheadOfViewerMs() / 60000);
  const gap = `${counted(Math.abs(minutes), "minute")} ${minutes > 0 ? "ahead of" : "behind"}`;
  setText("clock", `The station's clock is ${gap} this device's. It sets itself when it has the internet.`);
  byId("clock").hidden = Math.abs(minutes) < CLOCK_SLACK_MINUTES;
  byId("other-zone").hidden = isViewersZone() || fields.get("station.time_zone").read() === viewersZone;
}

const doctor = new Watch({
  async load(get) {
    const { findings } = await get("api/doctor");
    const line = ({ check, level, detail, cure }) =>
      element("li", level, element("b", "", `${check}: `), detail, element("small", "", cure && `Cure: ${cure}`));
    const troubles = findings.filter(({ cure }) => cure).map(line);
    byId("troubles").replaceChildren(...(troubles.length ? troubles : [element("li", "", "Nothing is wrong.")]));
    byId("in-order").replaceChildren(...findings.filter(({ level }) => level === "ok").map(line));
  },
  settled: alertAs("The station could not be checked."),
  isCostly: true,
});

const viewersZone = Intl.DateTimeFormat().resolvedOptions().timeZone;
setText("take-zone", `Use ${viewersZone}`);
byId("take-zone").addEventListener("click", () => {
  fields.get("station.time_zone").write(viewersZone);
  byId("other-zone").hidden = true;
});
byId("encrypt")?.addEventListener("click", () => {
  fields.get("web.https").write(true);
  form.requestSubmit();
});
form.addEventListener("input", ({ target }) => {
  if (target.name !== "purpose") return hideUnused();
  for (const [name, value] of new Map(purposes).get(target.value)) fields.get(name).write(value);
  layOut();
});
onSubmit(form, () => attempt(form, "Saving", save));
onSubmit(byId("doctor"), () => {
  attempt(byId("doctor"), "Trying the buzzer", async () => {
    await request("POST", "api/buzzer");
    toast("A short note and a long one were sent to the buzzer.");
  });
});

layOut();
const keepPicture = offerZone(fields.get("station.zone"));
followStation(() => {
  compareClocks();
  keepPicture();
});
doctor.ask();
if (sessionStorage.getItem(SAVED)) toast("The settings are saved and in force.");
sessionStorage.removeItem(SAVED);
