// Sends changes to the station, and shows what comes of them.

import { announce, byId, setText } from "./common.js";

// An import by command can keep an edit waiting for half a minute.
const TIMEOUT_MS = 40000;
const TOAST_MS = 6000;
const SILENT = "the station is not answering";

let problems = 0;
let fading;

export const sentence = (cause) => `${cause[0].toUpperCase()}${cause.slice(1)}${cause.endsWith(".") ? "" : "."}`;

// Throws an Error with the reply's `status`, and the `field` at fault if the station names one.
export async function send(method, url, fields) {
  const headers = fields ? { "Content-Type": "application/json" } : {};
  const request = { method, headers, body: JSON.stringify(fields), signal: AbortSignal.timeout(TIMEOUT_MS) };
  const response = await fetch(url, request).catch(() => null);
  if (response?.status === 401) location.reload();
  const body = await response?.json().catch(() => null);
  if (response?.ok) return body;
  throw Object.assign(new Error(body?.error ?? SILENT), { field: body?.field, status: response?.status });
}

// One action of a form at a time. If it fails, the cause is shown at its field and the text stays.
export async function attempt(form, action) {
  if (form.dataset.busy) return;
  form.dataset.busy = true;
  clearProblems(form);
  await action().catch((error) => showProblem(form, error));
  delete form.dataset.busy;
}

export function clearProblems(form) {
  for (const place of form.querySelectorAll(".problem")) place.textContent = "";
  for (const input of form.querySelectorAll("[aria-invalid]")) {
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-describedby");
  }
}

function showProblem(form, { message, field }) {
  const place = form.querySelector(`[data-field="${field}"]`) ?? form.querySelector(".problem:not([data-field])");
  place.textContent = sentence(message);
  const input = field && form.elements[field];
  if (!input) return;
  place.id ||= `problem-${++problems}`;
  input.setAttribute("aria-invalid", true);
  input.setAttribute("aria-describedby", place.id);
  input.focus();
}

export function toast(words) {
  setText("toast-words", words);
  byId("toast").hidden = false;
  announce(words);
  clearTimeout(fading);
  fading = setTimeout(closeToast, TOAST_MS);
}

function closeToast() {
  if (byId("toast").contains(document.activeElement)) byId("add").focus({ preventScroll: true });
  byId("toast").hidden = true;
}

byId("toast-close").addEventListener("click", closeToast);
