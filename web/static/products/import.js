// Uploads a file and follows its import. That runs on the station, so any page can take it up.

import { announce, byId, counted, element, getJson, setText, visible } from "../shared/common.js";
import { sentence } from "../shared/forms.js";

const ADDRESS = "api/products/import";
const POLL_MS = 400;
const TIMEOUT_MS = 4000;
const MEGABYTE = 1e6;
const STAGES = { receiving: "Sending", reading: "Checking", storing: "Storing" };
// Under this key the tab remembers the import whose outcome has been closed.
const CLOSED = "closed import";

const form = byId("import");
let imported;
let running = false;
let uploading = false;
let asking = false;
// The start of the import whose outcome has been shown: undefined until the first answer.
let reported;
let nextLook;

// Gives the way to ask whether an import has begun elsewhere.
export function offerImport(total, onImported) {
  imported = onImported;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (running) return;
    const [file] = byId("file").files;
    const largest = Number(form.dataset.largest);
    if (!file) byId("file").click();
    else if (file.size > largest) refuse(`the file is larger than the limit of ${largest / MEGABYTE} MB`);
    else if (form.elements.mode.value !== "replace" || (await confirmed(file, total()))) upload(file);
  });
  addEventListener("beforeunload", (event) => uploading && event.preventDefault());
  return look;
}

function confirmed(file, total) {
  const dialog = byId("confirm");
  const size = total === null ? "" : `The list has ${counted(total, "product")}. `;
  setText("confirm-words", `${size}Every product that “${file.name}” lacks will be deleted, for good.`);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "replace"), { once: true });
  });
}

// Not fetch, which cannot tell how much has been sent.
function upload(file) {
  const request = new XMLHttpRequest();
  const showSent = (fraction) => showProgress({ state: "receiving", name: file.name, fraction });
  request.open("POST", `${ADDRESS}?${new URLSearchParams([...new FormData(form), ["name", file.name]])}`);
  request.responseType = "json";
  request.upload.addEventListener("progress", (event) => showSent(event.loaded / event.total));
  request.addEventListener("loadend", () => {
    uploading = false;
    if (request.status === 401) location.reload();
    else if (request.status === 202) show(request.response);
    else refuse(request.response?.error ?? whyNotSent(request.status));
  });
  uploading = true;
  showSent(0);
  request.send(file);
}

function whyNotSent(status) {
  if (status === 413) return "the file is too large for the proxy in front of the station";
  if (status) return `the proxy in front of the station answered with status ${status}`;
  // A browser will not send a file that has been saved again since it was chosen.
  byId("file").value = "";
  return "the file could not be sent: choose it again, and check the connection";
}

async function look() {
  if (uploading || asking) return;
  asking = true;
  const state = await getJson(ADDRESS, TIMEOUT_MS).catch(() => null);
  asking = false;
  if (state && !uploading) show(state);
}

function show(state) {
  if (state.state in STAGES) {
    showProgress(state);
    clearTimeout(nextLook);
    nextLook = setTimeout(look, POLL_MS);
    return;
  }
  const wasRunning = running;
  const isNews = wasRunning || reported !== undefined;
  if (!wasRunning && state.started === reported) return;
  reported = state.started;
  if (state.state === "idle") {
    const cause = "The station was restarted. The list has either all of the file or none of it.";
    if (wasRunning) conclude("bad", "The import broke off.", element("p", "", cause));
  } else if (sessionStorage.getItem(CLOSED) !== state.started) showOutcome(state);
  if (wasRunning && state.state === "done") form.reset();
  if (isNews) imported();
}

function showProgress({ state, name, rows, fraction }) {
  if (!running) announce("Importing");
  setRunning(true);
  const soFar = rows ? `: ${counted(rows, "row")}` : "";
  setText("stage", `${STAGES[state]} ${named(name)}${soFar}`);
  if (fraction === null || state === "storing") byId("progress").removeAttribute("value");
  else byId("progress").value = fraction;
}

function showOutcome({ state, name, counts, notes, problems, more_problems: more, error }) {
  const paragraph = (words) => element("p", "", visible(sentence(words)));
  if (state === "done") {
    const tally = Object.entries(counts).map(([what, count]) => `${count.toLocaleString()} ${what}`);
    conclude("good", `Imported ${named(name)}.`, ...[tally.join(", "), ...notes].map(paragraph));
  } else if (state === "refused") {
    const list = element("ul", "", ...problems.map(problemLine));
    list.tabIndex = 0; // It scrolls.
    const rest = more ? [paragraph("the file has more problems than these")] : [];
    // A cause names the command's options. Here they are the form's.
    if (problems.some(({ cause }) => /--(encoding|decimal)/.test(cause))) {
      form.querySelector("details").open = true;
      rest.push(paragraph("choose the encoding or the decimal mark above, and import the file again"));
    }
    conclude("bad", `${sentence(`${named(name)} was refused`)} Nothing was changed.`, list, ...rest);
  } else conclude("bad", `The import of ${named(name)} failed.`, paragraph(error));
}

function problemLine({ row, cause }) {
  if (row === null) return element("li", "", visible(sentence(cause)));
  return element("li", "", element("b", "", `Row ${row}:`), ` ${visible(cause)}`);
}

function refuse(cause) {
  conclude("bad", "The file was not imported.", element("p", "", sentence(cause)));
}

function conclude(kind, headline, ...details) {
  const outcome = byId("outcome");
  const close = element("button", "button", "Close");
  close.addEventListener("click", () => {
    sessionStorage.setItem(CLOSED, reported);
    outcome.hidden = true;
    byId("start").focus();
  });
  const wasRunning = running;
  setRunning(false);
  outcome.className = `outcome ${kind}`;
  outcome.replaceChildren(element("h3", "", headline), ...details, close);
  outcome.hidden = false;
  announce(`${headline} ${details[0].firstChild.textContent}`);
  if (wasRunning && form.contains(document.activeElement)) outcome.scrollIntoView({ block: "nearest" });
}

function setRunning(now) {
  running = now;
  byId("running").hidden = !now;
  byId("start").setAttribute("aria-disabled", now);
  if (now) byId("outcome").hidden = true;
}

const named = (name) => (name ? `“${visible(name)}”` : "the file");
