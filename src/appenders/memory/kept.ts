// The latest entries, within bounds that hold for all groups together.

import type { Entry } from "../../contract/entry.js";
import { copyEntry } from "../../values/snapshot.js";

interface Held {
  readonly entry: Entry;
  readonly bytes: number;
  readonly group: string;
  /** Whether the appender that a dump goes to has it already. */
  readonly isTaken: boolean;
}

export class Kept {
  readonly #maxEntries: number;
  readonly #maxBytes: number;
  /** By sequence number. None is below `#oldest`. */
  readonly #held = new Map<number, Held>();
  readonly #groups = new Map<string, Set<number>>();
  #oldest = 0;
  #next = 0;
  #bytes = 0;

  constructor(maxEntries: number, maxBytes: number) {
    this.#maxEntries = maxEntries;
    this.#maxBytes = maxBytes;
  }

  add(original: Entry, group: string, isTaken: boolean): void {
    const meter = { bytes: 0 };
    const entry = copyEntry(original, { meter });
    this.#groups.set(group, (this.#groups.get(group) ?? new Set<number>()).add(this.#next));
    this.#held.set(this.#next++, { entry, bytes: meter.bytes, group, isTaken });
    this.#bytes += meter.bytes;
    const held = this.#held;
    while (held.size > this.#maxEntries || (this.#bytes > this.#maxBytes && held.size > 1))
      this.#remove(this.#oldest++);
  }

  /** Removes a group, and gives those of its entries that have not been taken. */
  take(group: string): Entry[] {
    const removed = Array.from(this.#groups.get(group) ?? [], (number) => this.#remove(number));
    return removed.flatMap((held) => (held && !held.isTaken ? [held.entry] : []));
  }

  entries(): Entry[] {
    return Array.from(this.#held.values(), ({ entry }) => entry);
  }

  clear(): void {
    for (const group of this.#groups.keys()) this.take(group);
  }

  #remove(number: number): Held | undefined {
    const held = this.#held.get(number);
    if (!held) return undefined;
    const numbers = this.#groups.get(held.group);
    numbers?.delete(number);
    if (numbers?.size === 0) this.#groups.delete(held.group);
    this.#held.delete(number);
    this.#bytes -= held.bytes;
    if (this.#held.size === 0) this.#oldest = this.#next;
    return held;
  }
}
