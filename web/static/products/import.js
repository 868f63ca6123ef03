// Uploads a file for a preview, and again to import it. An import runs on the station, so any
// page can take it up.

import { announce, byId, counted, element, newButton, onSubmit, sentence, setText, visible, when } from "../shared/common.js";
import { alertAs } from "../shared/faults.js";
import { attempt } from "../shared/forms.js";
import { toast } from "../shared/notices.js";
import { request, Watch } from "../shared/requests.js";
import { Preview, problemLine } from "./preview.js";

const ADDRESS = "api/products/import";
const RUNNING_POLL_MS = 400;
const MEGABYTE = 1e6;
const STAGES = { receiving: "Sending", reading: "Checking", storing: "Storing" };
// Under this key the tab remembers the import whose outcome has been closed.
const CLOSED = "closed import";

const form = byId("import");
const preview = new Preview(check, () => upload(preview.choices));
const watch = new Watch({
  load: async (get) => show(await get(ADDRESS)),
  settled: alertAs("The import cannot be followed."),
  everyMs: 3000,
});
let imported;
// The start of this page's own dry run, until its preview is shown.
let awaited = null;
let isRecheck = false;
let running = false;
// The start of the import whose outcome has been shown: undefined until the first answer.
let reported;

export function offerImport(onImported) {
  imported = onImported;
  onSubmit(form, () => {
    if (running) return;
    const [file] = byId("file").files;
    const largest = Number(form.dataset.largest);
    if (!file) byId("file").click();
    else if (file.size > largest) refuse(`the file is larger than the limit of ${largest / MEGABYTE} MB`);
    else {
      preview.reset();
      check();
    }
  });
  byId("undo-import").addEventListener("click", () => byId("confirm").showModal());
  byId("confirm-undo").addEventListener("click", undo);
  watch.ask();
}

// Bad rows are skipped here, so that the preview shows them beside what the others would do.
function check() {
  isRecheck = preview.isOpen;
  preview.wait();
  upload([...preview.choices, ["dry_run", true], ["skip_bad_rows", true]]);
}

// What the open question names must stay what it will take back.
function offerUndo(last) {
  const words = last?.name ? `It was of ${named(last.name)}, at ${when(last.time)}.` : "";
  if (byId("confirm-file").textContent !== words) byId("confirm").close();
  setText("confirm-file", words);
  byId("undo-import").hidden = !last;
}

function undo() {
  attempt(byId("confirm-form"), "Undoing the import", async () => {
    const { restored, kept } = await request("POST", `${ADDRESS}/undo`);
    const rest = kept ? ` It left ${counted(kept, "product")} as edited since.` : "";
    toast(`The import is undone, for ${counted(restored, "product")}.${rest}`);
    byId("outcome").hidden = byId("undo-import").hidden = true;
    byId("start").focus();
    imported();
  });
}

function upload(choices) {
  const [body] = byId("file").files;
  const query = new URLSearchParams([...new FormData(form), ...choices, ["name", body.name]]);
  const onProgress = (fraction) => showProgress({ state: "receiving", name: body.name, fraction });
  attempt(form, `Sending ${named(body.name)}`, async () => {
    watch.stop();
    onProgress(0);
    try {
      const state = await request("POST", `${ADDRESS}?${query}`, { body, onProgress, timeoutMs: 0 });
      awaited = state.dry_run ? state.started : null;
    } catch (failure) {
      refuse(failure.isRefusal ? failure.message : whyNotSent(failure.status));
    }
    watch.ask();
  });
}

function whyNotSent(status) {
  if (status === 413) return "the file is too large for the proxy in front of the station";
  if (status) return `the proxy in front of the station answered with status ${status}`;
  // A browser will not send a file that has been saved again since it was chosen.
  byId("file").value = "";
  return "the file could not be sent: choose it again, and check the connection";
}

function show(state) {
  if (state.state in STAGES) {
    showProgress(state);
    setTimeout(() => form.dataset.busy || watch.refresh(), RUNNING_POLL_MS);
    return;
  }
  offerUndo(state.undo);
  if (state.dry_run) return showPreview(state);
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

// Another page's dry run is of no interest, nor one that was cancelled.
function showPreview(state) {
  const isWanted = state.started === awaited && (preview.isOpen || !isRecheck);
  reported = state.started;
  awaited = null;
  setRunning(false);
  if (isWanted && state.state === "failed") showOutcome(state);
  else if (isWanted) preview.show(state);
}

function showProgress({ state, name, rows, fraction }) {
  if (!running) announce("Reading the file");
  setRunning(true);
  const soFar = rows ? `: ${counted(rows, "row")}` : "";
  setText("stage", `${STAGES[state]} ${named(name)}${soFar}`);
  if (fraction === null || state === "storing") byId("progress").removeAttribute("value");
  else byId("progress").value = fraction;
}

function showOutcome({ state, name, counts, notes, problems, more_problems: more, error }) {
  const paragraph = (words) => element("p", "", visible(sentence(words)));
  const list = element("ul", "", ...problems.map(problemLine));
  list.tabIndex = 0; // It scrolls.
  if (state === "done") {
    const tally = Object.entries(counts).map(([what, count]) => `${count.toLocaleString()} ${what}`);
    const skipped = problems.length ? [paragraph("these rows were left out"), list] : [];
    conclude("good", `Imported ${named(name)}.`, ...[tally.join(", "), ...notes].map(paragraph), ...skipped);
  } else if (state === "refused") {
    const rest = more ? [paragraph("the file has more problems than these")] : [];
    conclude("bad", `${sentence(`${named(name)} was refused`)} Nothing was changed.`, list, ...rest);
  } else conclude("bad", `The import of ${named(name)} failed.`, paragraph(error));
}

function refuse(cause) {
  conclude("bad", "The file was not imported.", element("p", "", sentence(cause)));
}

function conclude(kind, headline, ...details) {
  preview.close();
  const outcome = byId("outcome");
  const close = () => {
    sessionStorage.setItem(CLOSED, reported);
    outcome.hidden = true;
    byId("start").focus();
  };
  const wasRunning = running;
  setRunning(false);
  outcome.className = `outcome ${kind}`;
  outcome.replaceChildren(element("h3", "", headline), ...details, newButton(close, "button", "Close"));
  outcome.hidden = false;
  announce(`${headline} ${details[0].firstChild.textContent}`);
  if (kind === "bad" || (wasRunning && form.contains(document.activeElement))) outcome.scrollIntoView({ block: "nearest" });
}

function setRunning(now) {
  running = now;
  byId("running").hidden = !now;
  byId("start").setAttribute("aria-disabled", now);
  if (now) byId("outcome").hidden = true;
}

const named = (name) => (name ? `“${visible(name)}”` : "the file");
