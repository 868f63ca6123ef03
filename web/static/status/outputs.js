// The card that shows how each output is doing. A station with none has no card.

import { announce, byId, element, showItems, visible } from "../shared/common.js";
import { OUTPUTS } from "../shared/faults.js";

const STATES = { connecting: "Connecting", working: "Working", failing: "Failing", unknown: "Not known" };
const FIGURES = { backlog: "Waiting", delivered: "Delivered", missed: "Missed" };

let shown = [];

const outputName = (name) => OUTPUTS[name] ?? name;

// An old "Working" must not pass for the present.
export function doubtOutputs() {
  showOutputs(shown.map((output) => ({ ...output, state: "unknown", cause: null })));
}

export function showOutputs(outputs) {
  byId("outputs").hidden = outputs.length === 0;
  showItems(byId("output-list"), outputs, entry);
  outputs.forEach((output, place) => {
    const before = shown[place];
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
