// The focus aid: gauges of sharpness and size, and what to do about them.

import { followWhileOpen } from "./aid.js";
import { byId, setText } from "../shared/common.js";
import { CAUSES, inWords } from "./hints.js";

const POLL_MS = 200;
// The right-hand ends of the gauges.
const FULL = { sharpness: 100, pixels: 6 };
// Under this share of the peak the lens has been turned too far; above it, the change may be noise.
const NEAR_PEAK = 0.85;

function show(focus) {
  showGauge("sharpness", 0, focus.sharpness, focus.enough_sharpness);
  showGauge("pixels", 1, focus.pixels_per_module, focus.enough_pixels_per_module);
  mark("sharpness", "peak", focus.peak);
  setText("peak", focus.peak?.toFixed(0) ?? "–");
  setText("advice", advice(focus));
}

function showGauge(name, decimals, value, enough) {
  setText(name, value?.toFixed(decimals) ?? "–");
  setText(`${name}-enough`, enough?.toFixed(decimals) ?? "–");
  mark(name, "fill", value);
  mark(name, "enough", enough);
  const gauge = byId(`${name}-gauge`);
  gauge.classList.toggle("good", value >= enough);
  gauge.ariaValueMax = FULL[name];
  gauge.ariaValueNow = Math.min(value ?? 0, FULL[name]);
  gauge.ariaValueText = value?.toFixed(decimals) ?? "not measured";
}

function mark(name, part, value) {
  const node = byId(`${name}-gauge`).querySelector(`.${part}`);
  node.hidden = typeof value !== "number";
  node.style.setProperty("--at", `${100 * Math.min((value ?? 0) / FULL[name], 1)}%`);
}

// Why a code is not read, and what to do, is for the aim alone to say.
function advice(focus) {
  if (!focus.subject) return "There is no picture to measure.";
  if (focus.aim) return `${inWords(focus.aim)}. ${reason(focus)}`;
  if (focus.sharpness === null) return "Hold a barcode in the middle of the picture.";
  if (focus.sharpness < focus.enough_sharpness) return lensAdvice(focus);
  if (focus.subject !== "code") return "Sharp, but no code is read.";
  if (focus.pixels_per_module < focus.enough_pixels_per_module) {
    return "Sharp, but small. Bring the code closer, or raise the camera's resolution.";
  }
  return "Sharp and large enough.";
}

function reason(focus) {
  const { cause, problem, advice } = focus.aim;
  const name = problem ? "" : `${CAUSES[cause][0]}.`;
  return advice ?? (cause === "blurred" ? `${name} ${lensAdvice(focus)}` : name);
}

function lensAdvice(focus) {
  return focus.sharpness < NEAR_PEAK * focus.peak
    ? "It was sharper a moment ago. Turn the lens back, if you have turned it."
    : "If the lens turns, turn it slowly until sharpness peaks.";
}

followWhileOpen("focus", "api/focus", POLL_MS, show);
