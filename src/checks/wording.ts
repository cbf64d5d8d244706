// The words of an error message about a wrong argument.
import { isObject } from "../values/kinds.js";

/** A value as it appears in an error message. */
export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return value.length ? "a list" : "an empty list";
  return isObject(value) ? "an object" : String(value);
}

/** Edit distance, in which swapping two neighbours is one edit and letter case is free. */
export function distance(from: string, to: string): number {
  const [a, b] = [from.slice(0, 64).toLowerCase(), to.slice(0, 64).toLowerCase()];
  const width = b.length + 1;
  const costs: number[] = [];
  const cost = (i: number, j: number): number => (i && j ? (costs[i * width + j] as number) : i + j);
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      costs[i * width + j] = Math.min(
        cost(i - 1, j) + 1,
        cost(i, j - 1) + 1,
        cost(i - 1, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? cost(i - 2, j - 2) + 1 : Infinity,
      );
    }
  }
  return cost(a.length, b.length);
}

/** The sentences that follow "No such name": the likely one, and all the known ones, nearest first. */
export function suggest(name: unknown, known: Iterable<string>, heading = "Known"): string {
  const typed = typeof name === "string" ? name : "";
  const ranked = [...known]
    .map((candidate) => ({ candidate, edits: distance(typed, candidate) }))
    .sort((a, b) => a.edits - b.edits);
  const [best] = ranked;
  if (!best) return `${heading}: none.`;
  const guess =
    best.edits <= Math.ceil(best.candidate.length / 3) ? `Did you mean "${best.candidate}"? ` : "";
  const names = ranked.slice(0, 24).map(({ candidate }) => candidate);
  return `${guess}${heading}: ${names.join(", ")}${ranked.length > names.length ? ", …" : ""}.`;
}
