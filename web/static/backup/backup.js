// The backups' part of the settings page: the last one, the USB stick, and restoring.

import { byId, counted, hasChanged, onSubmit, percent, sentence, setText } from "../shared/common.js";
import { alertAs } from "../shared/faults.js";
import { attempt } from "../shared/forms.js";
import { toast } from "../shared/notices.js";
import { withPassword } from "../shared/password.js";
import { Watch, request } from "../shared/requests.js";
import { format } from "../shared/station-time.js";

const POLL_MS = 3000;
// Under this key the tab keeps a restore's result while the page is loaded anew.
const RESTORED = "restored";

const moment = (local) => format(local, { dateStyle: "medium", timeStyle: "short" });
const watch = new Watch({
  load: async (get) => draw(await get("api/backup")),
  settled: alertAs("The backups cannot be shown."),
  everyMs: POLL_MS,
});
// What the open question is about: the query, and the body if there is one.
let asked;

function draw(state) {
  setText("last-backup", lastBackup(state));
  byId("last-backup").classList.toggle("old", state.is_old || state.failure !== null);
  byId("back-up").hidden = !(state.stick in state.sticks);
  byId("no-stick").hidden = Object.keys(state.sticks).length > 0;
  const sticks = { "": "None", ...(state.stick && { [state.stick]: "The chosen stick (not plugged in)" }), ...state.sticks };
  if (hasChanged("sticks", [sticks, state.stick])) {
    byId("stick").replaceChildren(...Object.entries(sticks).map(([place, label]) => new Option(label, place)));
    byId("stick").value = state.stick ?? "";
  }
  if (!hasChanged("restorable", state.restorable)) return;
  const titled = ({ time, stick }) => (stick ? `the backup of ${moment(time)} on ${stick}` : `the data from before the restore of ${moment(time)}`);
  byId("restorable").replaceChildren(new Option("Restore from the stick, or go back", ""), ...state.restorable.map((each) => new Option(titled(each), each.from)));
  byId("restorable").hidden = state.restorable.length === 0;
}

function lastBackup({ last, days, stick, failure, is_old, is_writing }) {
  const made = last ? `The last backup on a stick was made on ${moment(last)}.` : "No backup has been made on a stick.";
  if (is_writing) return `${made} One is being made now: leave the stick in.`;
  const age = last && is_old ? `That is ${counted(days, "day")} ago.` : "";
  const cure = stick ? "" : "If the card fails, you lose all that you have not downloaded.";
  return [made, age, failure ? sentence(failure) : cure].filter(Boolean).join(" ");
}

function ask(name, query, body) {
  asked = { query: new URLSearchParams(query), body };
  setText("restore-name", name);
  byId("restore-question").showModal();
}

async function restore({ query, body }) {
  const onProgress = (share) => setText("restore-progress", share < 1 ? `Sending: ${percent(share)}` : "Checking and restoring. This can take some minutes.");
  let restored;
  await attempt(byId("restoring"), "Restoring", async () => {
    const send = (headers) => {
      onProgress(body ? 0 : 1);
      return request("POST", `api/restore?${query}`, { body, headers, onProgress, timeoutMs: 0 });
    };
    ({ restored } = await withPassword(send, { atOnce: true }));
  });
  setText("restore-progress", "");
  if (!restored) return;
  sessionStorage.setItem(RESTORED, restored);
  location.replace(location.pathname); // A reload would scroll back, away from the result.
}

byId("restore").addEventListener("click", () => byId("restore-files").click());
byId("restore-files").addEventListener("change", ({ target }) => {
  const files = [...target.files];
  target.value = "";
  const query = files.flatMap(({ name, size }) => [["name", name], ["size", size]]);
  if (files.length) ask(files.map(({ name }) => name).join(", "), query, new Blob(files));
});
byId("restorable").addEventListener("change", ({ target }) => {
  if (target.value) ask(target.selectedOptions[0].text, { from: target.value });
  target.value = "";
});
byId("restore-confirm").addEventListener("click", () => {
  byId("restore-question").close();
  restore(asked);
});
byId("stick").addEventListener("change", async ({ target }) => {
  await attempt(byId("backing-up"), "Choosing the stick", () => request("PATCH", "api/settings", { json: { backup: { stick: target.value } } }));
  hasChanged("sticks", null);
  watch.ask();
});
onSubmit(byId("backing-up"), async () => {
  await attempt(byId("backing-up"), "Backing up", async () => {
    await request("POST", "api/backup", { timeoutMs: 0 });
    toast("The backup is on the stick.");
  });
  watch.ask();
});
byId("download-backup").addEventListener("click", () => toast("The download begins when the backup has been made."));

if (sessionStorage.getItem(RESTORED)) {
  setText("restored", `Restored ${sessionStorage.getItem(RESTORED)}.`);
  byId("restore-result").hidden = false;
  byId("restore-result").scrollIntoView({ block: "center" });
  sessionStorage.removeItem(RESTORED);
}
watch.ask();
