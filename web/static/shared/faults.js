// The alert at the top of a page: the station's faults, and whatever the page cannot load just now.

import { byId, element, hasChanged, sentence } from "./common.js";
import { Watch } from "./requests.js";

const POLL_MS = 1000;
// A station that has hung keeps its connections open, and is noticed by this alone.
const TIMEOUT_MS = 4000;
export const OUTPUTS = { keyboard: "USB keyboard", serial: "Serial", webhook: "Webhook", mqtt: "MQTT" };
export const FAULTS = {
  camera: "The camera is not working.",
  storage: "Scans are not being stored.",
  scanner: "The scanner is not working.",
  catalog: "The product list cannot be read.",
  kiosk: "The kiosk needs attention.",
  backup: "There is no recent backup.",
  page: "This page could not be served.",
};
// The storage faults under which scans are still stored, as appliance/history/store.py words them.
const WARNINGS = [
  ["the disk of ", "Scans may soon not be stored."],
  ["the history was damaged:", "Earlier scans have been set aside."],
  ["the history has lost scans:", "Earlier scans are missing."],
];

// As pairs of headline and cause.
let faults = [];
const failures = new Map();
// The page's own failures then have the same cause, and are left unsaid.
let isCutOff = false;

// A `settled` for a Watch, which shows its failure under this headline until it next succeeds.
export function alertAs(headline) {
  return function settled(failure) {
    if (failure) failures.set(settled, [headline, sentence(failure.message)]);
    else failures.delete(settled);
    draw();
  };
}

// Every second, `heard` gets /api/status with the `outputs` added, or `lost` gets the Failure.
export function followFaults(heard, lost) {
  let last;
  async function load(get) {
    const status = await get("api/status", { timeoutMs: TIMEOUT_MS });
    // Only a restart can give a station outputs.
    const hasNone = last?.started === status.started && last.outputs.length === 0;
    const { outputs } = hasNone ? last : await get("api/outputs", { timeoutMs: TIMEOUT_MS });
    const failing = outputs.filter(({ state }) => state === "failing").map(({ name, cause }) => [name, cause ?? ""]);
    faults = [...Object.entries(status.faults), ...failing].map(([part, cause]) => [headline(part, cause), cause]);
    last = { ...status, outputs };
    heard?.(last);
  }
  function settled(failure) {
    isCutOff = failure !== null;
    // The session has ended: to the login page, unless this page has ended it and leaves by itself.
    if (failure?.status === 401 && !document.body.dataset.leaving) location.reload();
    if (failure?.isRefusal) faults = [["The station cannot serve this page.", `It says: ${failure.message}.`]];
    else if (failure) faults = [["The station is not answering.", "This page keeps trying to reach it."]];
    draw();
    if (failure) lost?.(failure);
  }
  new Watch({ load, settled, everyMs: POLL_MS }).ask();
}

function headline(part, cause) {
  if (part in OUTPUTS) return `${OUTPUTS[part]}: scans are not being delivered.`;
  const warning = part === "storage" && WARNINGS.find(([start]) => cause.startsWith(start));
  return warning ? warning[1] : (FAULTS[part] ?? "Fault.");
}

function draw() {
  const lines = [...new Map([...faults, ...(isCutOff ? [] : failures.values())])];
  if (!hasChanged("alert", lines)) return;
  byId("alert").replaceChildren(...lines.map(([what, why]) => element("p", "", element("strong", "", what), " ", why)));
}
