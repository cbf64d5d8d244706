// The bounded queue in front of a destination that takes entries asynchronously and may push back.

import type { Entry } from "../contract/entry.js";
import type { Ledger } from "../contract/parts.js";
import type { Outcome } from "../process/outcome.js";
import { UnderWay } from "../process/under-way.js";
import { gistOf, Losses, NO_LEDGER } from "./losses.js";

const MAX_BYTES = 16 << 20;
/** About what a queued entry takes besides its text. */
const OVERHEAD = 64;

/** Hands an item on, and calls `done` once it is out or has failed. Returns false to wait for `resume`. */
export type Send<T = string> = (item: T, done: (error?: unknown) => void) => boolean;

/** Where a queue's entries go, and in what form. */
export interface Destination<T> {
  /** An entry as it waits, which shares nothing with the caller's objects, and about how many bytes that takes. */
  prepare(entry: Entry): [item: T, size: number];
  send: Send<T>;
  /** How many bytes of what was sent are surely not out yet. Without it, all that is unconfirmed. */
  backlog?(): number;
}

/** The `prepare` of a destination that takes text. */
export const asText =
  (format: (entry: Entry) => string) =>
  (entry: Entry): [string, number] => {
    const text = format(entry);
    return [text, text.length];
  };

interface Item<T> {
  readonly value: T;
  readonly size: number;
  readonly ledger: Ledger;
  readonly ticket: number;
  /** For a note of dropped entries: how many it tells of. */
  readonly tells?: number;
}

export class Queue<T = string> {
  /** The cause of the outage that was reported last. The destination clears it when that is over. */
  reported: string | undefined;
  readonly #destination: Destination<T>;
  /** All items, whether they are waiting or sent. */
  readonly #underWay = new UnderWay();
  #waiting: Item<T>[] = [];
  #next = 0;
  readonly #sent = new Set<Item<T>>();
  #bytes = 0;
  #paused = false;
  /** Set from the first drop until the queue is half empty, so that an overload makes few notes. */
  #full = false;
  #ledger = NO_LEDGER;
  readonly #losses = new Losses();
  /** How many notes of losses it has made. */
  #notes = 0;

  constructor(destination: Destination<T>) {
    this.#destination = destination;
  }

  get idle(): boolean {
    return this.#bytes === 0;
  }

  get isFull(): boolean {
    return this.#full;
  }

  add(entry: Entry, ledger = NO_LEDGER): void {
    if (ledger !== NO_LEDGER) this.#ledger = ledger;
    this.#full = this.#bytes >= (this.#full ? MAX_BYTES / 2 : MAX_BYTES);
    if (this.#full) {
      this.#losses.drop(ledger);
      this.#blame(new Error("the queue is full: the destination is slow or away"));
      return;
    }
    const prepared = this.#destination.prepare(entry);
    this.#addNote();
    this.#push(prepared, ledger);
    this.#underWay.ifUnfinishedAtExit(() => this.#loseUnsent());
  }

  /** What was sent may be out already though not confirmed. The destination's backlog tells how much is not. */
  #loseUnsent(): void {
    const items = this.#waiting.splice(this.#next);
    let backlog = this.#destination.backlog?.() ?? Infinity;
    for (const item of [...this.#sent].reverse()) {
      if (backlog <= 0) break;
      backlog -= item.size;
      items.push(item);
    }
    this.#lose(items, new Error("the process ended with entries queued; await shutdown() first"));
  }

  /** Reports a failure that has cost no entry so far: once, while its cause stays the same. */
  report(error: unknown): void {
    const known = this.reported;
    this.reported = gistOf(error);
    if (known !== this.reported) this.#ledger.fail(error);
  }

  /** Stops sending until `resume`. */
  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    this.#pump();
  }

  /** Drops all that is waiting or unconfirmed. */
  abandon(error: unknown): void {
    this.#paused = false;
    this.#lose([...this.#sent, ...this.#waiting.splice(this.#next)], error);
  }

  /** Whether all that is queued now gets out within `ms`. */
  flush(ms?: number): Outcome {
    this.#addNote();
    if (this.idle) return this.#losses.count === 0;
    const [began, notes] = [performance.now(), this.#notes];
    return Promise.resolve(this.#underWay.settled(ms)).then(async (isOut) => {
      // What was refused meanwhile has led to a note, which a close would cut off.
      const left = (ms ?? Infinity) - (performance.now() - began);
      if (!isOut && this.#notes > notes && left > 0) await this.#underWay.settled(ms && left);
      return isOut;
    });
  }

  #addNote(): void {
    const tells = this.#losses.count;
    if (tells === 0) return;
    const note = this.#losses.note();
    this.#losses.count = 0;
    this.#notes++;
    try {
      this.#push(this.#destination.prepare(note), NO_LEDGER, tells);
    } catch (error) {
      this.#ledger.fail(error);
    }
  }

  #push([value, size]: [T, number], ledger: Ledger, tells?: number): void {
    this.#waiting.push({ value, size, ledger, tells, ticket: this.#underWay.begin() });
    ledger.queue?.(1);
    this.#bytes += size + OVERHEAD;
    this.#pump();
  }

  #pump(): void {
    while (!this.#paused && this.#next < this.#waiting.length) {
      const item = this.#waiting[this.#next++] as Item<T>;
      this.#sent.add(item);
      try {
        if (this.#destination.send(item.value, (error) => this.#finish(item, error)) === false)
          this.#paused = true;
      } catch (error) {
        this.#finish(item, error);
      }
    }
    if (this.#next * 2 >= this.#waiting.length) {
      this.#waiting = this.#waiting.slice(this.#next);
      this.#next = 0;
    }
  }

  #finish(item: Item<T>, error: unknown): void {
    if (!this.#sent.has(item)) return;
    if (error) {
      this.#lose([item], error);
      return;
    }
    this.#remove(item, true);
    if (item.tells && this.#losses.count === 0) this.#losses.reset();
    else if (this.idle) this.#addNote();
  }

  #remove(item: Item<T>, isOut: boolean): void {
    this.#sent.delete(item);
    item.ledger.queue?.(-1);
    this.#bytes -= item.size + OVERHEAD;
    this.#underWay.end(item.ticket, isOut);
  }

  #lose(items: Item<T>[], error: unknown): void {
    for (const item of items) {
      this.#remove(item, false);
      if (item.tells) this.#losses.count += item.tells;
      else this.#losses.drop(item.ledger);
    }
    if (items.length > 0) this.#blame(error);
  }

  #blame(error: unknown): void {
    if (this.#losses.blame(error)) this.#ledger.fail(error);
  }
}
