// Counts entries and bytes by name, in bounded memory.

import { intern } from "../../values/intern.js";
import { cut } from "../../values/limits.js";

const MAX_ROWS = 10_000;
/** Names that differ only after so many characters share a row. */
const MAX_NAME = 200;

export interface Row {
  readonly name: string;
  entries: number;
  bytes: number;
  keptEntries: number;
  keptBytes: number;
}

export const emptyRow = (name: string): Row => ({ name, entries: 0, bytes: 0, keptEntries: 0, keptBytes: 0 });

export function count(row: Row, bytes: number, isKept: boolean, entries = 1): void {
  row.entries += entries;
  row.bytes += bytes;
  if (!isKept) return;
  row.keptEntries += entries;
  row.keptBytes += bytes;
}

/** Adds `rows` to `total`. */
export function sum(total: Row, rows: readonly Row[]): Row {
  for (const row of rows)
    for (const key of ["entries", "bytes", "keptEntries", "keptBytes"] as const) total[key] += row[key];
  return total;
}

const largestFirst = (a: Row, b: Row): number => b.bytes - a.bytes || (a.name < b.name ? -1 : 1);

export class Tally {
  readonly unnamed = emptyRow("(none)");
  readonly otherLines = emptyRow("(other lines)");
  readonly merged = emptyRow("(merged)");
  /** The most bytes that a row can have lost to `merged`. */
  doubt = 0;
  readonly #rows = new Map<string, Row>();

  rowFor(whole: string | undefined): Row {
    if (whole === undefined) return this.unnamed;
    const name = whole.length > MAX_NAME ? cut(whole, MAX_NAME) : whole;
    let row = this.#rows.get(name);
    if (!row) {
      if (this.#rows.size >= MAX_ROWS) this.#mergeRare();
      row = emptyRow(intern(name));
      this.#rows.set(row.name, row);
    }
    return row;
  }

  /** Largest first. What was merged is no one thing, and comes last. */
  rows(): Row[] {
    const named = [...this.#rows.values(), this.unnamed, this.otherLines].sort(largestFirst);
    return [...named, this.merged].filter(({ bytes }) => bytes > 0);
  }

  #mergeRare(): void {
    const rare = [...this.#rows.values()].sort((a, b) => b.bytes - a.bytes).slice(MAX_ROWS / 2);
    this.doubt += rare[0]?.bytes ?? 0;
    sum(this.merged, rare);
    for (const { name } of rare) this.#rows.delete(name);
  }
}
