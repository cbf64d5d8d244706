// Names as people write them.

import { OFF } from "./options.js";

/** The one of `names` that `word` is: exactly, or else in another letter case. */
export function findName(names: Iterable<string>, word: string): string | undefined {
  const all = [...names];
  return all.includes(word) ? word : all.find((name) => name.toLowerCase() === word.toLowerCase());
}

/** The level that is meant by `word`, such as `WARN` or `Warning`. */
export const findLevel = (levels: ReadonlyMap<string, number>, word: string): string | undefined =>
  findName(levels.keys(), word) ?? (/^warning$/i.test(word) ? "warn" : undefined);

/** The same, or `off` or `silent`. */
export const findThreshold = (levels: ReadonlyMap<string, number>, word: string): string | undefined =>
  findLevel(levels, word) ?? findName(OFF, word);
