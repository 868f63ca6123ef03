// What an owner's page says outside its cards, in view however far it is scrolled.

import { announce, byId, element, newButton, setText } from "./common.js";

const TOAST_MS = 6000;
// Under this key the tab keeps the failures that have not been closed, also over a log-in.
const KEPT = "failures";

let fading;

const keptFailures = () => JSON.parse(sessionStorage.getItem(KEPT)) ?? [];

// A change has been made.
export function toast(words) {
  setText("toast-words", words);
  byId("toast").hidden = false;
  announce(words);
  clearTimeout(fading);
  fading = setTimeout(closeToast, TOAST_MS);
}

function closeToast() {
  if (byId("toast").contains(document.activeElement)) document.querySelector("main button").focus({ preventScroll: true });
  byId("toast").hidden = true;
}

// A change has failed, and has no form left in which to say so. It stays until it is closed.
export const reportFailure = (words) => showFailures([...new Set([...keptFailures(), words])]);

function showFailures(all) {
  sessionStorage.setItem(KEPT, JSON.stringify(all));
  const lines = all.map((words) => {
    const close = newButton(() => showFailures(all.filter((other) => other !== words)), "button", "Close");
    return element("p", "toast", element("span", "", words), close);
  });
  byId("failures").replaceChildren(...lines);
}

// A dialogue covers the rest of the page and puts it out of reach, so the failures move into it.
const failures = byId("failures");
new MutationObserver(() => (document.querySelector("dialog[open]") ?? byId("notices")).append(failures)).observe(
  document.body,
  { subtree: true, attributeFilter: ["open"] },
);
byId("toast-close").addEventListener("click", closeToast);
showFailures(keptFailures());
