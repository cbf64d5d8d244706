// `--last N`

import { describe } from "../../checks/wording.js";
import { UsageError } from "../usage.js";
import { type Item, isEntry } from "./merge.js";

export function parseLast(text: string | undefined): Last | undefined {
  if (text === undefined) return undefined;
  if (!/^\s*\d+\s*$/.test(text))
    throw new UsageError(`--last takes a number of entries; got ${describe(text)}.`);
  return new Last(Number(text));
}

type Numbered = [place: number, item: Item];

/** Keeps the last entries, and as many of the other lines, which must not crowd them out. */
export class Last {
  #entries: Numbered[] = [];
  #lines: Numbered[] = [];
  #places = 0;
  /** The place of the latest entry that was let go. */
  #after = -1;

  constructor(private readonly count: number) {}

  add(item: Item): void {
    const kept = isEntry(item) ? this.#entries : this.#lines;
    if (kept.push([this.#places++, item]) > 2 * this.count) this.#trim();
  }

  /** In their order. */
  items(): Item[] {
    this.#trim();
    return [...this.#entries, ...this.#lines.filter(([place]) => place > this.#after)]
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  }

  #trim(): void {
    const latest = (all: Numbered[]): Numbered[] => all.slice(Math.max(all.length - this.count, 0));
    this.#after = this.#entries.at(-this.count - 1)?.[0] ?? this.#after;
    [this.#entries, this.#lines] = [latest(this.#entries), latest(this.#lines)];
  }
}
