// The dialogue that the shopper has opened. One that is left alone counts down and closes, so that
// the next shopper finds nothing half typed.

// Untouched for this long, a dialogue has been left behind. It says so for the last WARNING_S.
const LEFT_S = 30;
const WARNING_S = 20;

// Null, or its `id` and what it is about: the `offer` whose amount it takes, and the number of the
// message that was `heard` before it opened.
export let dialogue = null;
// The seconds of its countdown, while that runs.
export let closesIn = null;
// The name of the product that was not added because its dialogue was left.
export let dropped = null;

let changed, timer, droppedTimer;

export const onDialogueChange = (handle) => (changed = handle);

export function setDialogue(next) {
  dialogue = next;
  if (next) noteDropped(null);
  awaitTouch();
}

// It closes, and not by the shopper's wish.
export function leaveDialogue() {
  if (dialogue?.offer) noteDropped(dialogue.offer.name);
  setDialogue(null);
}

export function noteDropped(name) {
  dropped = name;
  clearTimeout(droppedTimer);
  if (name) droppedTimer = setTimeout(forgetDropped, 1000 * LEFT_S);
}

function forgetDropped() {
  dropped = null;
  changed();
}

export function awaitTouch() {
  clearTimeout(timer);
  closesIn = null;
  if (dialogue) timer = setTimeout(countDown, 1000 * (LEFT_S - WARNING_S), WARNING_S);
}

function countDown(seconds) {
  closesIn = seconds;
  if (seconds) timer = setTimeout(countDown, 1000, seconds - 1);
  else leaveDialogue();
  changed();
}
