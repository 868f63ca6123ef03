// Typed entry, on a display that has no keyboard. One that is attached works too.

import { enable } from "./lines.js";
import { byId, setText } from "../shared/common.js";

const LONGEST = 14;
// Untouched for this long, the keypad has been left behind.
const LEFT_MS = 30000;

const dialog = byId("keypad");
let digits = "";
let sending = false;
let leaving;

function show(now, problem = "") {
  digits = now;
  setText("digits", digits);
  setText("keypad-problem", problem);
  enable(byId("keypad-enter"), digits !== "");
  clearTimeout(leaving);
  leaving = setTimeout(() => dialog.close(), LEFT_MS);
}

function press(key) {
  if (key === "Backspace") show(digits.slice(0, -1));
  else if (/^[0-9]$/.test(key)) show((digits + key).slice(0, LONGEST));
}

// `send` takes the digits, and gives the reason why they were not taken, if there is one.
export function offerKeypad(send) {
  async function enter() {
    if (sending || !digits) return;
    sending = true;
    const problem = await send(digits);
    sending = false;
    if (problem) show(digits, problem);
    else dialog.close();
  }

  for (const opener of document.querySelectorAll("button.type")) {
    opener.addEventListener("click", () => {
      show("");
      dialog.showModal();
    });
  }
  byId("keys").addEventListener("click", (event) => press(event.target.closest("button")?.value));
  byId("keypad-cancel").addEventListener("click", () => dialog.close());
  byId("keypad-enter").addEventListener("click", enter);
  dialog.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return press(event.key);
    if (event.target.closest("button")) return;
    event.preventDefault(); // Or the same stroke would press the button that opened the keypad.
    enter();
  });
}
