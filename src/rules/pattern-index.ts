// Finds the few items whose patterns may bear on a name or on another pattern, by their literal text. Each
// search can give too many, but never too few: `pattern.ts` has the last word.
import type { Pattern } from "./pattern.js";
import { branchAt, EMPTY, itemAt, itemsAlong, itemsOf, type Trie, withItem } from "./trie.js";

interface Item {
  readonly pattern: Pattern;
}

/** The items that share a head and a tail, each under one of its inner texts, or else under "". */
type Cell<T> = Trie<readonly T[]>;

/** Cells by one end of their patterns, and then by the other. Tails are written backwards. */
type Grid<T> = Trie<Trie<Cell<T>>>;

/** An immutable set of items, no two of which have the same pattern. */
export interface PatternIndex<T> {
  readonly byHead: Grid<T>;
  readonly byTail: Grid<T>;
  /**
   * Every item under each suffix of its literal texts, to find what a pattern such as `*.db.*` covers. That is
   * costly to keep, so it is there only once many such patterns have come.
   */
  readonly bySuffix: Trie<T> | undefined;
}

/** Suffixes are cut to this length. */
const MAX_SUFFIX = 48;

/** A cell with no more keys than this is quicker to try whole than to search. */
const SMALL_CELL = 4;

export const EMPTY_INDEX: PatternIndex<never> = { byHead: EMPTY, byTail: EMPTY, bySuffix: undefined };

const backwards = (text: string): string => text.split("").reverse().join("");

const textsOf = ({ kind, head, inner, tail }: Pattern): string[] =>
  kind === "exact" ? [head] : [head, ...inner, tail];

const smallest = <T>(choices: readonly T[], sizeOf: (choice: T) => number): T =>
  choices.reduce((best, choice) => (sizeOf(choice) < sizeOf(best) ? choice : best));

const cellOf = <T>({ byHead }: PatternIndex<T>, { head, tail }: Pattern): Cell<T> =>
  itemAt(itemAt(byHead, head) ?? EMPTY, backwards(tail)) ?? EMPTY;

function withCell<T>(grid: Grid<T>, first: string, second: string, cell: Cell<T>): Grid<T> {
  const row = withItem(itemAt(grid, first) ?? EMPTY, second, cell.size > 0 ? cell : undefined);
  return withItem(grid, first, row.size > 0 ? row : undefined);
}

function withSuffixes<T>(start: Trie<T>, pattern: Pattern, item: T | undefined): Trie<T> {
  let trie = start;
  for (const text of textsOf(pattern)) {
    for (let at = 0; at < text.length; at++)
      trie = withItem(trie, `${text.slice(at, at + MAX_SUFFIX)}\0${pattern.source}`, item);
  }
  return trie;
}

/** Adds `item` for a pattern that has none, or with `undefined` removes the one that it has. */
export function withPattern<T extends Item>(
  index: PatternIndex<T>,
  pattern: Pattern,
  item: T | undefined,
): PatternIndex<T> {
  const old = cellOf(index, pattern);
  const peersAt = (key: string): readonly T[] => itemAt(old, key) ?? [];
  const keys = pattern.inner.length > 0 ? pattern.inner : [""];
  const key = item
    ? smallest(keys, (text) => peersAt(text).length)
    : (keys.find((text) => peersAt(text).some((peer) => peer.pattern === pattern)) as string);
  const peers = item ? [...peersAt(key), item] : peersAt(key).filter((peer) => peer.pattern !== pattern);
  const cell = withItem(old, key, peers.length > 0 ? peers : undefined);
  const [head, tail] = [pattern.head, backwards(pattern.tail)];
  return {
    byHead: withCell(index.byHead, head, tail, cell),
    byTail: withCell(index.byTail, tail, head, cell),
    bySuffix: index.bySuffix && withSuffixes(index.bySuffix, pattern, item),
  };
}

/** The cells of these rows whose second key begins with `start`. */
function* cellsUnder<T>(rows: Iterable<Trie<Cell<T>>>, start: string): Generator<Cell<T>> {
  for (const row of rows) yield* itemsOf(branchAt(row, start));
}

/** The cells whose head begins `head`, and whose tail ends `tail`. */
function cellsAround<T>({ byHead }: PatternIndex<T>, head: string, tail: string): Cell<T>[] {
  const cells: Cell<T>[] = [];
  let end: string | undefined;
  for (const row of itemsAlong(byHead, head)) {
    // Prefix patterns have no tail to compare.
    if (row.size > (row.item ? 1 : 0)) end ??= backwards(tail);
    cells.push(...itemsAlong(row, end ?? ""));
  }
  return cells;
}

/** The cells whose head begins with the pattern's, and whose tail ends with its tail. */
function cellsWithin<T>(index: PatternIndex<T>, { head, tail }: Pattern): Iterable<Cell<T>> {
  const end = backwards(tail);
  const [heads, tails] = [branchAt(index.byHead, head), branchAt(index.byTail, end)];
  return heads.size <= tails.size ? cellsUnder(itemsOf(heads), end) : cellsUnder(itemsOf(tails), head);
}

const itemsIn = <T>(cells: Iterable<Cell<T>>): T[] => [...cells].flatMap((cell) => [...itemsOf(cell)].flat());

export const allItems = <T>({ byHead }: PatternIndex<T>): T[] => itemsIn(cellsUnder(itemsOf(byHead), ""));

/** The same index, able to search by inner text. */
export function withSuffixSearch<T extends Item>(index: PatternIndex<T>): PatternIndex<T> {
  if (index.bySuffix) return index;
  const add = (trie: Trie<T>, item: T): Trie<T> => withSuffixes(trie, item.pattern, item);
  return { ...index, bySuffix: allItems(index).reduce(add, EMPTY) };
}

/** The groups of a cell whose inner text may stand somewhere in `text`. */
function groupsFoundIn<T>(cell: Cell<T>, text: string): Iterable<readonly T[]> {
  if (cell.size <= SMALL_CELL) return itemsOf(cell);
  const groups = new Set<readonly T[]>();
  for (let at = 0; at <= text.length; at++) for (const group of itemsAlong(cell, text, at)) groups.add(group);
  return groups;
}

function itemsFoundIn<T>(cells: Cell<T>[], text: string): T[] {
  const found: T[] = [];
  for (const cell of cells)
    for (const group of groupsFoundIn(cell, text)) for (const item of group) found.push(item);
  return found;
}

/** The items that may match a name. */
export const mayMatch = <T>(index: PatternIndex<T>, name: string): T[] =>
  itemsFoundIn(cellsAround(index, name, name), name);

/** The items that may cover a pattern. */
export const mayCover = <T>(index: PatternIndex<T>, pattern: Pattern): T[] =>
  itemsFoundIn(cellsAround(index, pattern.head, pattern.tail), textsOf(pattern).join("*"));

/** The items that a pattern may cover. */
export function mayBeCovered<T>(index: PatternIndex<T>, pattern: Pattern): T[] {
  const { bySuffix } = index;
  if (pattern.kind === "exact") return itemsIn([cellOf(index, pattern)]);
  if (!bySuffix || pattern.inner.length === 0) return itemsIn(cellsWithin(index, pattern));
  const holders = textsOf(pattern).map((text) => branchAt(bySuffix, text.slice(-MAX_SUFFIX)));
  return [...new Set(itemsOf(smallest(holders, ({ size }) => size)))];
}

/** The items that may share a name with a pattern, found as they are asked for. Some come twice. */
export function* mayShare<T>(index: PatternIndex<T>, pattern: Pattern): Generator<T> {
  const { kind, head, tail } = pattern;
  if (kind === "exact") return yield* mayMatch(index, head);
  const [end, own] = [backwards(tail), cellOf(index, pattern)];
  function* cells(): Generator<Cell<T>> {
    for (const some of [
      cellsAround(index, head, tail),
      cellsUnder(itemsAlong(index.byHead, head), end),
      cellsUnder(itemsAlong(index.byTail, end), head),
      cellsWithin(index, pattern),
    ]) {
      for (const cell of some) if (cell !== own) yield cell;
    }
    // Last, as the search is for an item that differs, and a pattern's many siblings seldom do.
    yield own;
  }
  for (const cell of cells()) for (const group of itemsOf(cell)) yield* group;
}
