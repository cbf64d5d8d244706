// What could not be done at set-up, and must not stop a start, is tried again until it works.

import { idleInterval } from "../../process/exit.js";
import { messageOf } from "../../values/thrown.js";

const INTERVAL_MS = 1000;
const MIN_PAUSE_MS = 250;
/** A pause is so many times as long as the try before it, so that slow failures leave the application its time. */
const PAUSE_FACTOR = 20;

/** A failure that no later try will cure, as of a file that is not what it should be. */
export class Refusal extends Error {}

export class Retry {
  readonly #step: () => boolean;
  #stopTimer: (() => void) | undefined;
  #dueAt = 0;

  /** `step` returns whether it is done, and never throws. */
  constructor(step: () => boolean) {
    this.#step = step;
  }

  /** Tries every second from now on, without keeping the process alive. */
  start(): void {
    this.#stopTimer ??= idleInterval(() => this.tryIfDue(), INTERVAL_MS);
  }

  /** Tries now, unless the last try has only just failed. */
  tryIfDue(): void {
    const began = performance.now();
    if (began < this.#dueAt) return;
    if (this.#step()) {
      this.stop();
    } else {
      const now = performance.now();
      this.#dueAt = now + Math.max(MIN_PAUSE_MS, PAUSE_FACTOR * (now - began));
    }
  }

  stop(): void {
    this.#stopTimer?.();
    this.#stopTimer = undefined;
    this.#dueAt = 0;
  }
}

/** A failure's message without the names of hidden files. Those differ with each try, which would make each seem news. */
export const reasonOf = (error: unknown): string => messageOf(error).replace(/ '.*\.patchlog-.*'$/, "");
