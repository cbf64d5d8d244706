import { covers, matches, mayOverlap, type Pattern } from "./pattern.js";
import {
  allItems,
  EMPTY_INDEX,
  mayBeCovered,
  mayCover,
  mayMatch,
  mayShare,
  type PatternIndex,
  withPattern,
  withSuffixSearch,
} from "./pattern-index.js";

export interface Rule<V> {
  readonly pattern: Pattern;
  readonly value: V;
  /** Higher for later rules. */
  readonly order: number;
}

/** An immutable, pruned, ordered list of rules, in which the last one that matches a name decides. */
export interface RuleList<V> {
  readonly index: PatternIndex<Rule<V>>;
  readonly nextOrder: number;
  /** How many patterns with text between wildcards it has been given. */
  readonly innerSearches: number;
  /** What holds where no rule matches, if that is known. A rule that only repeats it is dropped. */
  readonly base: { readonly value: V } | undefined;
}

/** For so many patterns with inner text, scanning the list costs less than indexing it for them. */
const MAX_SCANS = 64;

export const emptyList = <V>(base?: { value: V }): RuleList<V> =>
  Object.freeze({ index: EMPTY_INDEX, nextOrder: 0, innerSearches: 0, base });

/** The rules, in order. */
export const listRules = <V>(list: RuleList<V>): Rule<V>[] =>
  allItems(list.index).sort((a, b) => a.order - b.order);

function latest<V>(rules: Rule<V>[], test: (rule: Rule<V>) => boolean): Rule<V> | undefined {
  let found: Rule<V> | undefined;
  for (const rule of rules) if (rule.order > (found?.order ?? -1) && test(rule)) found = rule;
  return found;
}

/** The rule that decides for `name`. */
export const decide = <V>(list: RuleList<V>, name: string): Rule<V> | undefined =>
  latest(mayMatch(list.index, name), (rule) => matches(rule.pattern, name));

/** Whether one rule is known to match every name that `pattern` does. */
export const isCovered = <V>(list: RuleList<V>, pattern: Pattern): boolean =>
  mayCover(list.index, pattern).some((rule) => covers(rule.pattern, pattern));

function withoutCovered<V>(list: RuleList<V>, pattern: Pattern): RuleList<V> {
  const innerSearches = list.innerSearches + (pattern.inner.length > 0 ? 1 : 0);
  let index = innerSearches > MAX_SCANS ? withSuffixSearch(list.index) : list.index;
  for (const rule of mayBeCovered(index, pattern))
    if (covers(pattern, rule.pattern)) index = withPattern(index, rule.pattern, undefined);
  return { ...list, index, innerSearches };
}

/** Whether every name that `pattern` matches is known to have `value` already. */
export function isSettled<V>({ index, base }: RuleList<V>, pattern: Pattern, value: V): boolean {
  const agrees = (other: { readonly value: V }): boolean => Object.is(other.value, value);
  const cover = latest(mayCover(index, pattern), (rule) => covers(rule.pattern, pattern));
  const ground = cover ?? base;
  if (!ground || !agrees(ground)) return false;
  for (const rule of mayShare(index, pattern)) {
    if (rule.order > (cover?.order ?? -1) && !agrees(rule) && mayOverlap(rule.pattern, pattern)) return false;
  }
  return true;
}

/** The list with a rule added at its end, pruned without changing the answer for any name. */
export function addRule<V>(previous: RuleList<V>, pattern: Pattern, value: V): RuleList<V> {
  const list = withoutCovered(previous, pattern);
  if (isSettled(list, pattern, value)) return Object.freeze(list);
  const rule: Rule<V> = Object.freeze({ pattern, value, order: list.nextOrder });
  const index = withPattern(list.index, pattern, rule);
  return Object.freeze({ ...list, index, nextOrder: list.nextOrder + 1 });
}
