// What the pages share. A barcode's content only ever goes into text nodes.

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

// One that submits no form.
export function newButton(onClick, className, ...children) {
  const button = Object.assign(element("button", className, ...children), { type: "button" });
  button.addEventListener("click", onClick);
  return button;
}

// In the place of the browser's own sending of the form.
export function onSubmit(form, handle) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    handle();
  });
}

// A node for each item. That of an unchanged one stays, with its selection and its unfolded text.
export function showItems(list, items, make) {
  const kept = new Map([...list.children].map((node) => [node.shows, node]));
  const nodes = items.map((item) => kept.get(JSON.stringify(item)) ?? Object.assign(make(item), { shows: JSON.stringify(item) }));
  for (const node of kept.values()) if (!nodes.includes(node)) node.remove();
  nodes.forEach((node, place) => list.children[place] === node || list.insertBefore(node, list.children[place] ?? null));
}

// Unchanged text is left alone: rewriting it would drop a selection and have it announced again.
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

// A new node each time, so that the same words twice are spoken twice.
export function announce(words) {
  const KEPT = 3;
  const announcer = byId("announcer");
  announcer.append(element("p", "", words));
  if (announcer.children.length > KEPT) announcer.firstChild.remove();
}

const drawn = new Map();

// Whether a part of the page has other content than when this was last asked. Drawing the same
// again would drop a selection and the focus, and swallow a click that has begun.
export function hasChanged(part, content) {
  const before = drawn.get(part);
  return drawn.set(part, JSON.stringify(content)).get(part) !== before;
}

export const sentence = (cause) => `${cause[0].toUpperCase()}${cause.slice(1)}${cause.endsWith(".") ? "" : "."}`;

// Calls `find` when typing pauses in #search, or on Enter. "/" leads there from outside a field.
export function offerSearch(find) {
  const TYPING_PAUSE_MS = 200;
  const input = byId("search");
  let typing;
  input.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(() => find(input.value), TYPING_PAUSE_MS);
  });
  onSubmit(byId("search-form"), () => {
    clearTimeout(typing);
    find(input.value);
  });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.ctrlKey || event.metaKey) return;
    if (event.target.closest("input, select, dialog")) return;
    event.preventDefault();
    input.focus();
  });
}

export const counted = (count, noun) => `${count.toLocaleString()} ${noun}${count === 1 ? "" : "s"}`;

// Control characters have no glyphs; they are shown as in the CSV export.
export function visible(text) {
  const CONTROL_PICTURES = 0x2400;
  return text
    // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is looked for.
    .replace(/[\x00-\x1f]/g, (char) => String.fromCharCode(CONTROL_PICTURES + char.charCodeAt(0)))
    .replace(/\x7f/g, "\u2421")
    .replace(/[\x80-\x9f]/g, (char) => `\\x${char.charCodeAt(0).toString(16)}`);
}

export function codeNodes(scan) {
  const addon = scan.addon ? [" ", element("span", "addon", `+${scan.addon}`)] : [];
  return [visible(scan.text), ...addon];
}

// A 2D code can hold pages of text. Its start is shown, and the rest on request.
export function foldedCode(scan) {
  const LONGEST_SHOWN = 48; // As many as a GS1-128 can hold.
  const letters = [...scan.text];
  if (letters.length <= LONGEST_SHOWN) return codeNodes(scan);
  const summary = element("summary", "", visible(letters.slice(0, LONGEST_SHOWN).join("")), "…");
  const whole = element("p", "", ...codeNodes(scan));
  whole.tabIndex = 0; // It scrolls.
  return [element("details", "folded", summary, whole)];
}

// What GS1 data adds to a scan, as pairs of label and value. An expiry is a day in no time zone.
export function gs1Facts(scan) {
  const facts = scan.batch ? [["Batch", visible(scan.batch)]] : [];
  const style = { dateStyle: "medium", timeZone: "UTC" };
  if (scan.expiry) facts.push(["Expiry", new Date(scan.expiry).toLocaleDateString(undefined, style)]);
  return facts;
}

export const percent = (share) => `${Math.round(100 * share)}%`;

// In the viewer's time zone, with the date unless it is today's. A line breaks only between the two.
export function when(iso) {
  const moment = new Date(iso);
  const now = new Date();
  const unbroken = (text) => text.replace(/\s/g, "\u00a0");
  const time = unbroken(moment.toLocaleTimeString());
  if (moment.toDateString() === now.toDateString()) return time;
  const year = moment.getFullYear() === now.getFullYear() ? undefined : "numeric";
  const date = moment.toLocaleDateString(undefined, { year, month: "short", day: "numeric" });
  return `${unbroken(date)}, ${time}`;
}
