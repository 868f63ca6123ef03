// The owner's changes. Each belongs to the thing that its form showed when it began.

import { sentence } from "./common.js";
import { reportFailure } from "./notices.js";
import { Failure } from "./requests.js";

// By form, the attempt that it is waiting for.
const awaited = new Map();
let unanswered = 0;
let problems = 0;

// Runs `action(isShown)`, unless the form is waiting for another. `isShown()` tells whether the
// form still shows what it did, and only then may the action touch it. `what` names the change, as
// in "Saving “Tea”". A failure is shown in the form if that is still there, and else over the page.
export async function attempt(form, what, action) {
  if (awaited.has(form)) return;
  moveOn(form);
  const ticket = Symbol();
  const isShown = () => awaited.get(form) === ticket && form.getClientRects().length > 0;
  awaited.set(form, ticket);
  form.dataset.busy = true;
  unanswered++;
  try {
    await action(isShown);
  } catch (error) {
    const isUnsure = error instanceof Failure && !error.isRefusal;
    const words = `${what} ${isUnsure ? "may have failed" : "failed"}. ${sentence(error.message)}`;
    // With 401 the page is about to leave for the log-in.
    if (!(isShown() && error.status !== 401 && showProblem(form, words, error))) reportFailure(words);
  }
  unanswered--;
  if (awaited.get(form) === ticket) release(form);
}

// The form is about to show something else. No earlier answer will touch it.
export function moveOn(form) {
  release(form);
  for (const place of form.querySelectorAll(".problem")) place.textContent = "";
  for (const input of form.querySelectorAll("[aria-invalid]")) {
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-describedby");
  }
}

function release(form) {
  awaited.delete(form);
  delete form.dataset.busy;
}

// In the .problem of the field at fault, or else in the form's own. False if there is neither.
export function showProblem(form, words, { message, field } = {}) {
  const own = form.querySelector(`.problem[data-field="${field}"]`);
  const place = own ?? form.querySelector(".problem:not([data-field])");
  if (!place) return false;
  const input = form.querySelector(`:is(input, select, textarea)[name="${field}"]`);
  place.textContent = own || input ? sentence(message) : words;
  place.closest("details")?.setAttribute("open", "");
  place.id ||= `problem-${++problems}`;
  input?.setAttribute("aria-invalid", true);
  input?.setAttribute("aria-describedby", place.id);
  input?.focus();
  place.scrollIntoView({ block: "nearest" });
  return true;
}

// What is typed into a form that has been sent would be lost with its answer.
document.addEventListener("beforeinput", (event) => event.target.closest("[data-busy]") && event.preventDefault());
// Nobody would see a failure that came after the page had been left.
addEventListener("beforeunload", (event) => unanswered && event.preventDefault());
