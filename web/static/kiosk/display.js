// Loads the display's page again when the station would show another.

const EVERY_MS = 3000;
const { edition } = document.querySelector("main").dataset;

async function look() {
  const reply = await fetch(`display?edition=${edition}`, { method: "HEAD" }).catch(() => null);
  if (reply?.status === 200) location.reload();
  else setTimeout(look, EVERY_MS);
}

document.querySelector("iframe")?.focus(); // For a keypad.
setTimeout(look, EVERY_MS);
