// Typed entry of a number, a count or a weight, on a display that has no keyboard. One that is
// attached works too.

import { enable, onTouch } from "./touch.js";
import { byId, setText } from "../shared/common.js";
import { _, locale } from "../shared/words.js";

const POINT = (1.5).toLocaleString(locale).includes(",") ? "," : ".";
// What may stand in the display, even half typed.
const FORMS = { number: /^\d{0,14}$/, count: /^([1-9]\d?)?$/, weight: /^\d{0,4}(\.\d{0,3})?$/ };

let task = null;
let typed = "";
let isSuggestion = false; // The first key replaces it.
let sending = false;

function show(now) {
  typed = now;
  setText("digits", typed.replace(".", POINT));
  enable(byId("keypad-enter"), typed !== "");
}

function press(key) {
  const kept = isSuggestion ? "" : typed;
  const next = key === "Backspace" ? kept.slice(0, -1) : kept + key.replace(",", ".");
  if (!FORMS[task.form].test(next)) return;
  isSuggestion = false;
  show(next);
}

async function enter() {
  if (sending || !typed) return;
  sending = true;
  await task.enter(typed);
  sending = false;
}

// `form` is one of FORMS. `enter` takes what was typed, which stays in the display.
export function setUpKeypad({ form, title, name = "", unit = "", enter }) {
  task = { form, enter };
  setText("keypad-title", title);
  setText("keypad-name", name);
  setText("keypad-unit", unit);
  setText("keypad-enter", form === "number" ? _("Enter") : _("Add"));
  byId("point").hidden = form !== "weight";
  isSuggestion = form === "count";
  show(isSuggestion ? "1" : "");
}

setText("point", POINT);
onTouch(byId("keys"), (key) => press(key.value));
onTouch(byId("keypad-enter"), enter);
document.addEventListener("keydown", (event) => {
  if (!byId("keypad").open || event.ctrlKey || event.altKey) return;
  if (event.key !== "Enter") return press(event.key);
  if (event.target.matches("#keypad button:focus-visible")) return;
  event.preventDefault(); // Or the same stroke would press the button that opened the keypad.
  enter();
});
