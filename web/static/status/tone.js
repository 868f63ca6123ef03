// The aiming tone, as a passive buzzer sounds it: see hw/signals/aiming_tone.py.

const BEST = 5;
const PERIOD_S = 0.05;
// The paper's pitch for the best size, and three semitones less for each step.
const HIGHEST_HZ = 800;
const STEP = 2 ** (3 / 12);
const VOLUME = 0.2;
// Edges this soft do not click.
const EDGE_S = 0.002;
// Only this much is scheduled at a time, so that a station that stops answering falls silent.
const AHEAD_S = 0.6;

// A browser lets this be made only in answer to a click or a key.
export class Tone {
  #audio = new AudioContext();
  #voice = new OscillatorNode(this.#audio, { type: "triangle" });
  #gate = new GainNode(this.#audio, { gain: 0 });

  constructor() {
    this.#voice.connect(this.#gate).connect(this.#audio.destination);
    this.#voice.start();
  }

  // From the next period on. An aim with no hint is silence.
  play({ hint, size, alignment }) {
    const gain = this.#gate.gain;
    const start = Math.ceil(this.#audio.currentTime / PERIOD_S) * PERIOD_S;
    gain.cancelScheduledValues(start - EDGE_S);
    let at = start;
    if (hint && alignment > 0) {
      this.#voice.frequency.setValueAtTime(HIGHEST_HZ / STEP ** (BEST - size), start);
      for (; at < start + AHEAD_S; at += PERIOD_S) {
        gain.setTargetAtTime(VOLUME, at, EDGE_S);
        if (alignment < BEST) gain.setTargetAtTime(0, at + (PERIOD_S * alignment) / BEST, EDGE_S);
      }
    }
    gain.setTargetAtTime(0, at, EDGE_S);
  }

  close() {
    this.#audio.close();
  }
}
