// A browser has six connections to a host, for all its windows together, and a stream keeps one.
// So the status pages that are in sight tell each other, and the last to be used get the streams.

const ANNOUNCE_MS = 1000;
// A window that has crashed takes no leave.
const FORGET_MS = 3500;

export class Windows {
  #channel = new BroadcastChannel("status");
  #id = Math.random();
  #used = Date.now();
  #others = new Map();

  // Calls `changed` when this window's place may have changed.
  constructor(changed) {
    this.#channel.addEventListener("message", ({ data: { id, used } }) => {
      const known = this.#others.get(id);
      if (used === null) this.#others.delete(id);
      else this.#others.set(id, { used, heard: performance.now() });
      if (!known && used !== null) this.#announce();
      if (known?.used !== used) changed();
    });
    const use = () => {
      this.#used = Date.now();
      this.#announce();
    };
    addEventListener("focus", use);
    document.addEventListener("visibilitychange", use);
    setInterval(() => document.hidden || this.#announce(), ANNOUNCE_MS);
    this.#announce();
  }

  // How many windows come before this one.
  get place() {
    const isAhead = ([id, { used, heard }]) =>
      performance.now() - heard < FORGET_MS && (used > this.#used || (used === this.#used && id > this.#id));
    return [...this.#others].filter(isAhead).length;
  }

  #announce() {
    this.#channel.postMessage({ id: this.#id, used: document.hidden ? null : this.#used });
  }
}
