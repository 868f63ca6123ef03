// The one way in which a page asks the station. What a page shows is read through a Watch, which
// drops an answer whose question has gone. An owner's change goes through `attempt` in forms.js.

// An import by command can keep a change waiting for half a minute.
const CHANGE_TIMEOUT_MS = 40000;
const READ_TIMEOUT_MS = 8000;
// Adding up years of records takes a small board this long.
const COSTLY_TIMEOUT_MS = 60000;
// After a costly answer that took longer than this, the station rests for REST times the excess.
const QUICK_MS = 500;
const REST = 10;
// Longest pause after a failure, for a watch that repeats.
const RETRY_MS = 2000;

// `status` is 0 if nothing answered. `isRefusal` if the words are the station's own, and then
// `field` may name the field at fault. Otherwise nobody knows whether a change was made.
export class Failure extends Error {
  constructor(status, answer) {
    const otherwise = status ? `the station or its proxy answered with status ${status}` : "the station is not answering";
    super(answer?.error ?? otherwise);
    Object.assign(this, { status, isRefusal: Boolean(answer?.error), field: answer?.field });
  }
}

// By path, the last change that was sent to it.
const changes = new Map();

// Gives the answer's JSON, or throws a Failure. Send `json`, or a `body` such as a file, of which
// `onProgress` is told the fraction that has gone. A `timeoutMs` of 0 waits for ever. Once `signal`
// is aborted it never settles. Changes to one path reach the station in the order of their calls.
export function request(method, url, options = {}) {
  if (["GET", "HEAD"].includes(method)) return exchange(method, url, { timeoutMs: READ_TIMEOUT_MS, ...options });
  const [path] = url.split("?");
  const change = Promise.allSettled([changes.get(path)]).then(() => exchange(method, url, options));
  changes.set(path, change);
  return change;
}

// Not fetch, which cannot tell how much has been sent.
function exchange(method, url, { json, body, headers = {}, onProgress, signal, timeoutMs = CHANGE_TIMEOUT_MS }) {
  return new Promise((resolve, reject) => {
    const http = Object.assign(new XMLHttpRequest(), { responseType: "json", timeout: timeoutMs });
    http.open(method, url);
    if (json) http.setRequestHeader("Content-Type", "application/json");
    for (const [name, value] of Object.entries(headers)) http.setRequestHeader(name, value);
    if (onProgress) http.upload.addEventListener("progress", (event) => onProgress(event.loaded / event.total));
    signal?.addEventListener("abort", () => http.abort());
    http.addEventListener("loadend", () => {
      if (signal?.aborted) return;
      const { status, response } = http;
      // A network's own login page also comes with 200.
      const isWhole = response !== null || status === 204 || method === "HEAD";
      if (status >= 200 && status < 300 && isWhole) resolve(response);
      else reject(new Failure(status, response));
    });
    if (!signal?.aborted) http.send(json ? JSON.stringify(json) : body);
  });
}

// Keeps one part of a page up to date. `load(get, ...question)` reads with `await get(url)` and
// draws. It goes no further once a later question has been asked, so it need not check for that.
// `settled` is then told the Failure, or null. With `everyMs` it repeats while the page is in sight.
export class Watch {
  #options;
  #question = [];
  #loading = null;
  #due = Infinity;
  #restsUntil = 0;
  #timer;

  constructor({ load, settled, everyMs = Infinity, isCostly = false }) {
    this.#options = { load, settled, everyMs, isCostly };
    document.addEventListener("visibilitychange", () => this.#plan());
  }

  // The question has changed, or this page has changed its answer. True once that answer is drawn,
  // and false if it failed or was overtaken.
  ask(...question) {
    this.stop();
    this.#question = question;
    this.#loading = new AbortController();
    const { signal } = this.#loading;
    return new Promise((resolve) => {
      signal.addEventListener("abort", () => resolve(false));
      this.#load(signal).then(resolve);
    });
  }

  // The answer may have changed. It is read again after the present load and its rest.
  refresh() {
    this.#due = 0;
    this.#plan();
  }

  // Nobody wants the answer any more.
  stop() {
    clearTimeout(this.#timer);
    this.#loading?.abort();
    this.#loading = null;
    this.#due = Infinity;
  }

  async #load(signal) {
    const { load, settled, everyMs, isCostly } = this.#options;
    const [began, timeoutMs] = [performance.now(), isCostly ? COSTLY_TIMEOUT_MS : READ_TIMEOUT_MS];
    let failure = null;
    try {
      await load((url, options) => request("GET", url, { timeoutMs, ...options, signal }), ...this.#question);
    } catch (error) {
      failure = error;
      if (!(error instanceof Failure)) reportError(error);
    }
    if (signal.aborted) return false;
    const now = performance.now();
    this.#loading = null;
    this.#restsUntil = isCostly && !failure ? now + REST * (now - began - QUICK_MS) : 0;
    this.#due = Math.min(this.#due, now + (failure && everyMs < Infinity ? Math.min(everyMs, RETRY_MS) : everyMs));
    this.#plan();
    settled(failure);
    return !failure;
  }

  #plan() {
    clearTimeout(this.#timer);
    if (this.#loading || this.#due === Infinity || document.hidden) return;
    const pause = Math.max(this.#due, this.#restsUntil) - performance.now();
    this.#timer = setTimeout(() => this.ask(...this.#question), pause);
  }
}
