// Confirms entries for a transport that does not say when it is done with one, by watching how much it still holds.

import { idleTimer } from "../../process/exit.js";

const FIRST_WAIT_MS = 10;
const LONGEST_WAIT_MS = 200;

interface Receipt {
  /** How many bytes had been handed over with this entry. */
  readonly end: number;
  done(error?: unknown): void;
}

export class Receipts {
  #open: Receipt[] = [];
  #handedOver = 0;
  /** How many bytes were out at the last look. They count only at the next, so that an error that they cause comes first. */
  #seenOut = 0;
  #watching = false;

  constructor(private readonly backlog: () => number) {}

  add(text: string, done: Receipt["done"]): void {
    this.#handedOver += Buffer.byteLength(text);
    this.#open.push({ end: this.#handedOver, done });
    if (!this.#watching) this.#watch(FIRST_WAIT_MS);
  }

  /** Gives up the entries that are not confirmed. */
  fail(error: unknown): void {
    for (const { done } of this.#open.splice(0)) done(error);
  }

  #watch(ms: number): void {
    this.#watching = true;
    // After the timer comes a turn for messages, in case the event loop was held up with an error on its way.
    idleTimer(() => setImmediate(() => this.#look(ms)), ms);
  }

  #look(ms: number): void {
    const firstOpen = this.#open.findIndex(({ end }) => end > this.#seenOut);
    const confirmed = this.#open.splice(0, firstOpen < 0 ? Infinity : firstOpen);
    const out = this.#handedOver - this.backlog();
    const isMoving = out > this.#seenOut;
    this.#seenOut = out;
    this.#watching = false;
    if (this.#open.length > 0) this.#watch(isMoving ? FIRST_WAIT_MS : Math.min(ms * 2, LONGEST_WAIT_MS));
    for (const { done } of confirmed) done();
  }
}
