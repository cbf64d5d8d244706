import type { Entry } from "../../contract/entry.js";
import type { Line } from "./lines.js";

/** An entry, or a line that is none. */
export type Item = Entry | Line;

export const isEntry = (item: Item | undefined): item is Entry => typeof item === "object" && "time" in item;

/** A place in one source. */
class Cursor {
  /** The time of the item at hand. A line that is no entry, or has no time, stays with the entry before it. */
  time = -Infinity;
  items: Item[] = [];
  index = 0;
  readonly #batches: AsyncIterator<Item[]>;

  constructor(batches: AsyncIterable<Item[]>) {
    this.#batches = batches[Symbol.asyncIterator]();
  }

  /** Looks at the item at hand. False if the batch is used up. */
  peek(): boolean {
    const item = this.items[this.index];
    if (isEntry(item) && !Number.isNaN(item.time)) this.time = item.time;
    return item !== undefined;
  }

  /** Gets the next batch that is not empty. False at the end. */
  async refill(): Promise<boolean> {
    while (!this.peek()) {
      const { value, done } = await this.#batches.next();
      if (done) return false;
      [this.items, this.index] = [value, 0];
    }
    return true;
  }
}

/** Merges sources that are each in time order, holding one batch of each. Ties go to the earlier source. */
export async function* mergeByTime(sources: AsyncIterable<Item[]>[]): AsyncGenerator<Item[]> {
  let cursors = sources.map((source) => new Cursor(source));
  for (;;) {
    // One after the other, so that few files are open at once.
    const alive: Cursor[] = [];
    for (const cursor of cursors) if (await cursor.refill()) alive.push(cursor);
    cursors = alive;
    if (cursors.length === 0) return;
    const merged: Item[] = [];
    for (let more = true; more; ) {
      const first = cursors.reduce((best, cursor) => (cursor.time < best.time ? cursor : best));
      merged.push(first.items[first.index++] as Item);
      more = first.peek();
    }
    yield merged;
  }
}
