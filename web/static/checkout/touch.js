// A touch counts only on a button that the shopper has had time to see where it is. Any other
// button is "held": it takes no touch for a moment.

// For a button that has just appeared or moved. A finger on its way needs this long to stop.
const SETTLE_MS = 600;
// For one under the finger's last tap, where the second half of a double tap would land.
const DOUBLE_TAP_MS = 1000;
// A finger may hover over its last tap for this long, waiting for a slow answer.
const HOVER_MS = 8000;
// In pixels: how far apart the halves of a double tap may land, and a shift that misleads nobody.
const NEAR = 20;
const SLIGHT = 12;

const holds = new WeakMap();
let lastTap = { at: -Infinity };
let fingerDownAt = -Infinity;

// Each button within reach, with its place.
function survey() {
  const buttons = [...(document.querySelector("dialog[open]") ?? document).querySelectorAll("button")];
  return new Map(buttons.map((button) => [button, button.getBoundingClientRect()]).filter(([, box]) => box.width));
}

const isNear = (box, { x, y }) => x > box.left - NEAR && x < box.right + NEAR && y > box.top - NEAR && y < box.bottom + NEAR;
const isHeld = (button, at) => holds.get(button)?.until > at;

function hold(button, ms) {
  const until = performance.now() + ms;
  if (isHeld(button, until)) return;
  clearTimeout(holds.get(button)?.timer);
  button.classList.add("held");
  holds.set(button, { until, timer: setTimeout(() => button.classList.remove("held"), ms) });
}

// Every change that may show, move or uncover a button must be made within this.
export function rearranging(change) {
  const before = survey();
  change();
  const mayHover = performance.now() - lastTap.at < HOVER_MS;
  for (const [button, box] of survey()) {
    const old = before.get(button);
    if (old && Math.hypot(box.x - old.x, box.y - old.y) <= SLIGHT) continue;
    hold(button, mayHover && isNear(box, lastTap) ? DOUBLE_TAP_MS : SETTLE_MS);
  }
}

function noteFinger(event) {
  if (!event.isPrimary) return;
  fingerDownAt = performance.now();
  // Whoever goes on tapping has still not seen what has come under the finger.
  for (const [button, box] of survey()) {
    if (button !== lastTap.button && isHeld(button, fingerDownAt) && isNear(box, event)) hold(button, SETTLE_MS);
  }
}

function admit(event) {
  const tapped = event.target.closest("button");
  if (!tapped) return;
  const byKeyboard = event.detail === 0;
  if (tapped.ariaDisabled === "true" || (!byKeyboard && isHeld(tapped, fingerDownAt))) return event.stopPropagation();
  if (byKeyboard) return;
  lastTap = { button: tapped, x: event.x, y: event.y, at: performance.now() };
  // Keys, and a line's plus and minus, are there to be tapped quickly.
  const quick = tapped.closest("[data-quick]");
  for (const [button, box] of survey()) {
    if (isNear(box, event) && !quick?.contains(button)) hold(button, DOUBLE_TAP_MS);
  }
}

export const enable = (button, enabled) => button.setAttribute("aria-disabled", !enabled);

// `handle` gets the button, which may be the element itself or one within it.
export function onTouch(element, handle) {
  element.addEventListener("click", (event) => {
    const button = event.target.closest("button");
    if (button) handle(button);
  });
}

document.addEventListener("pointerdown", noteFinger, true);
document.addEventListener("click", admit, true);
// A touched button takes no focus, or Enter on a keyboard would press it again.
document.addEventListener("mousedown", (event) => event.target.closest("button") && event.preventDefault());
// A long touch would open a menu that leads out of the page.
document.addEventListener("contextmenu", (event) => event.preventDefault());
