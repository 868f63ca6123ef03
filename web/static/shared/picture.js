// The live picture. An <img> could show the stream, but would freeze without a word when the
// stream ended, and could not tell why it had been refused.

import { byId, setText } from "./common.js";

// The station repeats even an unchanged picture every second.
const SILENCE_MS = 5000;
const RETRY_MS = 2000;
// A part's boundary and headers fit in this many bytes.
const HEAD_BYTES = 128;

export class Picture {
  #canvas = byId("picture");
  #request = null;
  #notBefore = 0;

  // Starts the stream unless it is running or has only just failed.
  play() {
    if (!this.#request && performance.now() >= this.#notBefore) this.#run();
  }

  stop(reason) {
    this.#request?.abort();
    this.#request = null;
    this.#canvas.hidden = true;
    byId("no-picture").hidden = false;
    setText("no-picture", reason);
  }

  async #run() {
    const request = new AbortController();
    this.#request = request;
    let reason = "Waiting for the picture";
    let silence = setTimeout(() => request.abort(), SILENCE_MS);
    try {
      const headers = { Accept: "application/octet-stream" };
      const response = await fetch("stream.mjpg", { headers, signal: request.signal });
      if (response.status === 503) {
        reason = "Too many people are watching. The picture appears when one of them leaves.";
      } else if (response.ok) {
        for await (const jpeg of newestParts(response.body.getReader())) {
          clearTimeout(silence);
          silence = setTimeout(() => request.abort(), SILENCE_MS);
          this.#draw(await createImageBitmap(new Blob([jpeg])), request);
        }
      }
    } catch {
      // Cut off or silent: the next status poll starts it again.
    }
    clearTimeout(silence);
    if (this.#request !== request) return;
    this.stop(reason);
    this.#notBefore = performance.now() + RETRY_MS;
  }

  #draw(bitmap, request) {
    const canvas = this.#canvas;
    if (this.#request === request) {
      if (canvas.width !== bitmap.width) canvas.width = bitmap.width;
      if (canvas.height !== bitmap.height) canvas.height = bitmap.height;
      canvas.getContext("2d").drawImage(bitmap, 0, 0);
      canvas.hidden = false;
      byId("no-picture").hidden = true;
    }
    bitmap.close();
  }
}

// Of the parts that arrive together only the last is given, so a slow device does not fall behind.
async function* newestParts(reader) {
  let pending = new Uint8Array();
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    const joined = new Uint8Array(pending.length + read.value.length);
    joined.set(pending);
    joined.set(read.value, pending.length);
    pending = joined;
    let newest = null;
    for (let part = firstPart(pending); part; part = firstPart(pending)) {
      newest = pending.subarray(part.start, part.end);
      pending = pending.subarray(part.end);
    }
    if (newest) yield newest;
  }
}

function firstPart(bytes) {
  const head = String.fromCharCode(...bytes.subarray(0, HEAD_BYTES));
  const match = /Content-Length: (\d+)\r\n\r\n/.exec(head);
  if (!match) return null;
  const start = match.index + match[0].length;
  const end = start + Number(match[1]);
  return end <= bytes.length ? { start, end } : null;
}
