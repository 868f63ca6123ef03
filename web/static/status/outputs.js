// The card that shows how each output is doing. A station with none has no card.

import { announce, byId, element, getJson, visible } from "../shared/common.js";

const TIMEOUT_MS = 4000;
const NAMES = { keyboard: "USB keyboard", serial: "Serial", webhook: "Webhook", mqtt: "MQTT" };
const STATES = { connecting: "Connecting", working: "Working", failing: "Failing", unknown: "Not known" };
const FIGURES = { backlog: "Waiting", delivered: "Delivered", missed: "Missed" };

// null until the station has answered.
let shown = null;
let asking = false;

const outputName = (name) => NAMES[name] ?? name;

// For the top of the page, since the card may be out of sight. Null if the part is no output.
export const outputHeadline = (part) => (part in NAMES ? `${NAMES[part]}: scans are not being delivered.` : null);

// As pairs of name and cause, like the station's faults.
export function failingOutputs() {
  const failing = (shown ?? []).filter((output) => output.state === "failing");
  return failing.map((output) => [output.name, output.cause ?? ""]);
}

// Only a restart can give a station outputs.
export async function refreshOutputs(restarted) {
  if (asking || (shown?.length === 0 && !restarted)) return;
  asking = true;
  const answer = await getJson("api/outputs", TIMEOUT_MS).catch(() => null);
  asking = false;
  if (answer) show(answer.outputs);
  else doubtOutputs();
}

// An old "Working" must not pass for the present.
export function doubtOutputs() {
  if (shown?.length) show(shown.map((output) => ({ ...output, state: "unknown", cause: null })));
}

function show(outputs) {
  const list = byId("output-list");
  byId("outputs").hidden = outputs.length === 0;
  while (list.children.length > outputs.length) list.lastChild.remove();
  outputs.forEach((output, place) => {
    const before = shown?.[place];
    // Left alone unless it has changed, so that its cause can be selected and copied.
    if (JSON.stringify(before) === JSON.stringify(output)) return;
    if (before) list.children[place].replaceWith(entry(output));
    else list.append(entry(output));
    const changed = before && before.state !== output.state && output.state !== "unknown";
    if (changed) announce(`${outputName(output.name)}: ${STATES[output.state]}`);
  });
  shown = outputs;
}

function entry(output) {
  const figures = Object.entries(FIGURES).map(([field, label]) => {
    const count = element("dd", "", output[field].toLocaleString());
    return element("div", output[field] ? field : "", element("dt", "", label), count);
  });
  return element(
    "li",
    output.state,
    element("h3", "", outputName(output.name)),
    element("p", "pill", STATES[output.state]),
    element("p", "target", visible(output.target)),
    element("dl", "", ...figures),
    output.cause ? element("p", "cause", visible(output.cause)) : "",
  );
}
