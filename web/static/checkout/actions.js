// Sends the shopper's touches to the station: one at a time, so that quick taps each build on the
// last. Nothing is ever sent twice.

import { ASK } from "../shared/kiosk-link.js";
import { request } from "../shared/requests.js";
import { _ } from "../shared/words.js";

const ANSWER_MS = 8000;
const STALE = 409;
const UNAVAILABLE = 503;
// More than anybody taps while one answer is awaited.
const KEPT_CHANGES = 100;

let queue = Promise.resolve();
// From a revision to the one that a touch on this page made of it.
const ownChanges = new Map();

// The revision to which the shopper's own touches have led from the one that was seen.
export function afterOwnChanges(revision) {
  return ownChanges.has(revision) ? afterOwnChanges(ownChanges.get(revision)) : revision;
}

async function post(fields) {
  try {
    return { screen: await request("POST", "kiosk/actions", { body: new URLSearchParams(fields), timeoutMs: ANSWER_MS }) };
  } catch ({ isRefusal, status, message }) {
    if (!isRefusal) return { problem: _("The scanner did not answer. Please check the screen.") };
    return { problem: status === UNAVAILABLE ? `${_(message)} ${ASK}` : _(message), isStale: status === STALE };
  }
}

// `fieldsFor` is called when the touch's turn comes, and may give nothing to drop it. `receive`
// gets the screen that results. Gives that `screen`, or the `problem` for which there is none.
export function send(fieldsFor, receive) {
  queue = queue.then(async () => {
    const fields = fieldsFor();
    if (!fields) return {};
    const answer = await post(fields);
    if (!answer.screen) return answer;
    // A "stay" is taken on any revision, so its answer may hold somebody else's change.
    if (fields.verb !== "stay" && answer.screen.revision !== fields.revision) {
      ownChanges.set(fields.revision, answer.screen.revision);
      if (ownChanges.size > KEPT_CHANGES) ownChanges.delete(ownChanges.keys().next().value);
    }
    receive(answer.screen);
    return answer;
  });
  return queue;
}
