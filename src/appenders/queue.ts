// The bounded queue in front of a destination that takes text asynchronously and may push back.

import type { Entry } from "../contract/entry.js";
import type { Ledger } from "../contract/parts.js";
import { atExit } from "../process/exit.js";
import { Losses, NO_LEDGER } from "./losses.js";

const MAX_BYTES = 16 << 20;
/** About what a queued entry takes besides its text. */
const OVERHEAD = 64;

/** Hands text on, and calls `done` once it is out or has failed. Returns false to wait for `resume`. */
export type Send = (text: string, done: (error?: unknown) => void) => boolean;

interface Item {
  readonly text: string;
  readonly ledger: Ledger;
  /** For a note of dropped entries: how many it tells of. */
  readonly tells?: number;
}

export class Queue {
  readonly #format: (entry: Entry) => string;
  readonly #send: Send;
  readonly #backlog: () => number;
  #waiting: Item[] = [];
  #next = 0;
  readonly #underWay = new Set<Item>();
  #bytes = 0;
  #paused = false;
  /** Set from the first drop until the queue is half empty, so that an overload makes few notes. */
  #full = false;
  #ledger = NO_LEDGER;
  readonly #losses = new Losses();
  /** Those who wait for the queue to empty, each told whether nothing was dropped meanwhile. */
  readonly #flushes = new Set<{ complete: boolean; resolve(complete: boolean): void }>();
  #cancelExit: (() => void) | undefined;

  constructor(format: (entry: Entry) => string, send: Send, backlog: () => number) {
    this.#backlog = backlog;
    this.#format = format;
    this.#send = send;
  }

  get idle(): boolean {
    return this.#bytes === 0;
  }

  add(entry: Entry, ledger = NO_LEDGER): void {
    if (ledger !== NO_LEDGER) this.#ledger = ledger;
    this.#full = this.#bytes >= (this.#full ? MAX_BYTES / 2 : MAX_BYTES);
    if (this.#full) {
      this.#lose([{ text: "", ledger }], new Error("the queue is full: the destination is slow or away"));
      return;
    }
    const text = this.#format(entry);
    this.#addNote();
    this.#push({ text, ledger });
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
    let backlog = this.#backlog();
    for (const item of [...this.#underWay].reverse()) {
      if (backlog <= 0) break;
      backlog -= item.text.length;
      this.#underWay.delete(item);
      items.push(item);
    }
    this.#lose(items, new Error("the process ended with entries queued; await shutdown() first"));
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

  /** Resolves once the queue is empty, to whether nothing was dropped meanwhile. */
  flush(): boolean | Promise<boolean> {
    this.#addNote();
    if (this.idle) return this.#losses.count === 0;
    return new Promise((resolve) => this.#flushes.add({ complete: true, resolve }));
  }

  #addNote(): void {
    const tells = this.#losses.count;
    if (tells === 0) return;
    const note = this.#losses.note();
    this.#losses.count = 0;
    try {
      this.#push({ text: this.#format(note), ledger: NO_LEDGER, tells });
    } catch (error) {
      this.#ledger.fail(error);
    }
  }

  #push(item: Item): void {
    this.#waiting.push(item);
    this.#bytes += item.text.length + OVERHEAD;
    this.#pump();
  }

  #pump(): void {
    while (!this.#paused && this.#next < this.#waiting.length) {
      const item = this.#waiting[this.#next++] as Item;
      this.#underWay.add(item);
      try {
        if (this.#send(item.text, (error) => this.#finish(item, error)) === false) this.#paused = true;
      } catch (error) {
        this.#finish(item, error);
      }
    }
    if (this.#next * 2 >= this.#waiting.length) {
      this.#waiting = this.#waiting.slice(this.#next);
      this.#next = 0;
    }
  }

  #takeWaiting(): Item[] {
    const items = this.#waiting.splice(this.#next);
    for (const { text } of items) this.#bytes -= text.length + OVERHEAD;
    return items;
  }

  #finish(item: Item, error: unknown): void {
    if (!this.#underWay.delete(item)) return;
    this.#bytes -= item.text.length + OVERHEAD;
    if (error) {
      this.#lose([item], error);
    } else if (item.tells && this.#losses.count === 0) {
      this.#losses.reset();
    } else if (this.idle) {
      this.#addNote();
    }
    if (this.idle) this.#settle();
  }

  #lose(items: Item[], error: unknown): void {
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
