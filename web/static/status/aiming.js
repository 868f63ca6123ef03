// The aiming aid: the station's hint in words, and its tone for whoever asks for that.

import { followWhileOpen } from "./aid.js";
import { byId, setText } from "../shared/common.js";
import { inWords } from "./hints.js";
import { Tone } from "./tone.js";

const POLL_MS = 100;

let tone = null;

// With no hint the live region is emptied, which is not spoken: nothing talks over "Scanned".
function show(aim) {
  setText("hint", inWords(aim));
  byId("no-hint").hidden = Boolean(aim.cause);
  tone?.play(aim);
}

function toggleSound() {
  tone?.close();
  tone = tone ? null : new Tone();
  byId("sound").setAttribute("aria-pressed", tone !== null);
}

followWhileOpen("aiming", "api/aim", POLL_MS, show);
byId("sound").addEventListener("click", toggleSound);
const openIfNamed = () => (byId("aiming").open ||= location.hash === "#aiming");
window.addEventListener("hashchange", openIfNamed);
openIfNamed();
