// The bounded queue in front of a destination that takes entries asynchronously and may push back.

import type { Entry } from "../contract/entry.js";
import type { Ledger } from "../contract/parts.js";
import { atExit } from "../process/exit.js";
import { Losses, NO_LEDGER } from "./losses.js";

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
  /** For a note of dropped entries: how many it tells of. */
  readonly tells?: number;
}

export class Queue<T = string> {
  readonly #destination: Destination<T>;
  #waiting: Item<T>[] = [];
  #next = 0;
  readonly #underWay = new Set<Item<T>>();
  #bytes = 0;
  #paused = false;
  /** Set from the first drop until the queue is half empty, so that an overload makes few notes. */
  #full = false;
  #ledger = NO_LEDGER;
  readonly #losses = new Losses();
  /** Those who wait for the items that there were when they asked, each told whether nothing was dropped meanwhile. */
  readonly #flushes = new Set<{ left: Set<Item<T>>; complete: boolean; resolve(complete: boolean): void }>();
  #cancelExit: (() => void) | undefined;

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
      this.#lose([{ ledger }], new Error("the queue is full: the destination is slow or away"));
      return;
    }
    const [value, size] = this.#destination.prepare(entry);
    this.#addNote();
    this.#push({ value, size, ledger });
    if (this.idle || this.#cancelExit) return;
    let ran = false;
    const cancel = atExit(() => {
      [ran, this.#cancelExit] = [true, undefined];
      this.#loseUnsent();
    });
    if (!ran) this.#cancelExit = cancel;
  }

  /** What was sent may be out already though not confirmed. The destination's backlog tells how much is not. */
  #loseUnsent(): void {
    const items = this.#takeWaiting();
    let backlog = this.#destination.backlog?.() ?? Infinity;
    for (const item of [...this.#underWay].reverse()) {
      if (backlog <= 0) break;
      backlog -= item.size;
      this.#underWay.delete(item);
      items.push(item);
    }
    this.#lose(items, new Error("the process ended with entries queued; await shutdown() first"));
  }

  /** Reports a failure that has cost no entry so far. */
  report(error: unknown): void {
    this.#ledger.fail(error);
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
    const items = [...this.#underWay, ...this.#takeWaiting()];
    this.#underWay.clear();
    this.#bytes = 0;
    this.#paused = false;
    this.#lose(items, error);
    this.#settle();
  }

  /** Resolves once all that is queued now is out, to whether nothing was dropped meanwhile. */
  flush(): boolean | Promise<boolean> {
    this.#addNote();
    if (this.idle) return this.#losses.count === 0;
    const left = new Set([...this.#underWay, ...this.#waiting.slice(this.#next)]);
    return new Promise((resolve) => this.#flushes.add({ left, complete: true, resolve }));
  }

  #addNote(): void {
    const tells = this.#losses.count;
    if (tells === 0) return;
    const note = this.#losses.note();
    this.#losses.count = 0;
    try {
      const [value, size] = this.#destination.prepare(note);
      this.#push({ value, size, ledger: NO_LEDGER, tells });
    } catch (error) {
      this.#ledger.fail(error);
    }
  }

  #push(item: Item<T>): void {
    this.#waiting.push(item);
    this.#bytes += item.size + OVERHEAD;
    this.#pump();
  }

  #pump(): void {
    while (!this.#paused && this.#next < this.#waiting.length) {
      const item = this.#waiting[this.#next++] as Item<T>;
      this.#underWay.add(item);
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

  #takeWaiting(): Item<T>[] {
    const items = this.#waiting.splice(this.#next);
    for (const { size } of items) this.#bytes -= size + OVERHEAD;
    return items;
  }

  #finish(item: Item<T>, error: unknown): void {
    if (!this.#underWay.delete(item)) return;
    this.#bytes -= item.size + OVERHEAD;
    if (error) {
      this.#lose([item], error);
    } else if (item.tells && this.#losses.count === 0) {
      this.#losses.reset();
    } else if (this.idle) {
      this.#addNote();
    }
    for (const flush of this.#flushes) {
      flush.left.delete(item);
      if (flush.left.size === 0 && this.#flushes.delete(flush)) flush.resolve(flush.complete);
    }
    if (this.idle) this.#settle();
  }

  #lose(items: Pick<Item<T>, "ledger" | "tells">[], error: unknown): void {
    if (items.length === 0) return;
    for (const { ledger, tells } of items) {
      if (tells) this.#losses.count += tells;
      else this.#losses.drop(ledger);
    }
    for (const flush of this.#flushes) flush.complete = false;
    if (this.#losses.blame(error)) this.#ledger.fail(error);
  }

  #settle(): void {
    this.#cancelExit?.();
    this.#cancelExit = undefined;
    for (const { complete, resolve } of this.#flushes) resolve(complete);
    this.#flushes.clear();
  }
}
