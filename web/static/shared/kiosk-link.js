// A shopper's page runs unattended and with no keyboard, so it never leaves for a page that might
// not load, and finds the station again by itself.

import { request } from "./requests.js";
import { _ } from "./words.js";

// The station speaks every second.
const SILENCE_MS = 5000;
const RETRY_MS = 1000;

export const ASK = _("Please ask a member of staff.");
export const NOTICES = {
  starting: [_("One moment"), _("The scanner is starting.")],
  fault: [_("Out of order"), `${_("The scanner has a fault.")} ${ASK}`],
  lost: [_("Not available"), `${_("The scanner is not answering.")} ${ASK}`],
};

// `handlers` has a function for each kind of event. A broken connection is the state "lost".
export function follow(handlers) {
  let events, silence;

  function listen() {
    events = new EventSource(`kiosk/events?edition=${document.querySelector("main").dataset.edition}`);
    // The station has come back with other words.
    events.addEventListener("outdated", () => location.reload());
    events.addEventListener("error", lose);
    events.addEventListener("state", expectMore);
    for (const [name, handle] of Object.entries(handlers)) {
      events.addEventListener(name, (event) => handle(JSON.parse(event.data)));
    }
    expectMore();
  }

  function expectMore() {
    clearTimeout(silence);
    silence = setTimeout(lose, SILENCE_MS);
  }

  async function lose() {
    clearTimeout(silence);
    events.close();
    handlers.state("lost");
    // An EventSource does not say why it failed. On another device, the session may have ended.
    const failure = await request("HEAD", "kiosk/events", { timeoutMs: SILENCE_MS }).catch((error) => error);
    if (failure?.status === 401) location.assign("login?next=/kiosk");
    else setTimeout(listen, RETRY_MS);
  }

  listen();
}
