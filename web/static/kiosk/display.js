// Loads the display's page again when the station would show another, or the frame has failed to load.

const EVERY_MS = 3000;
const { edition } = document.querySelector("main").dataset;
const frame = document.querySelector("iframe");

async function look() {
  const isWhole = !frame || frame.contentDocument?.querySelector("[data-edition]");
  const reply = await fetch(`display?edition=${isWhole ? edition : ""}`, { method: "HEAD" }).catch(() => null);
  if (reply?.status === 200) location.reload();
  else setTimeout(look, EVERY_MS);
}

frame?.focus(); // For a keypad.
addEventListener("load", () => setTimeout(look, EVERY_MS));
