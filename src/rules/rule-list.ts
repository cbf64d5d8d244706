import { update } from "./immutable.js";
import { covers, matches, mayOverlap, type Pattern } from "./pattern.js";
import { emptyTrie, findClosest, listUnder, type Slot, setItem, type Trie } from "./trie.js";

export interface Rule<V> {
  readonly pattern: Pattern;
  readonly value: V;
  /** Higher for later rules. */
  readonly order: number;
}

/**
 * An immutable, pruned, ordered list of rules, in which the last one that matches a name decides.
 *
 * A new rule removes the rules that it covers, so in the trie a more specific rule is always a later one.
 */
export interface RuleList<V> {
  readonly trie: Trie<Rule<V>>;
  /** The rules that are neither exact nor prefix, in order. */
  readonly globs: readonly Rule<V>[];
  readonly nextOrder: number;
  /** What holds where no rule matches, if that is known. A rule that only repeats it is dropped. */
  readonly base: { readonly value: V } | undefined;
}

export const emptyList = <V>(base?: { value: V }): RuleList<V> =>
  Object.freeze({ trie: emptyTrie<Rule<V>>(), globs: [], nextOrder: 0, base });

const byOrder = <V>(a: Rule<V>, b: Rule<V>): number => a.order - b.order;

/** The rules, in order. */
export const listRules = <V>(list: RuleList<V>): Rule<V>[] =>
  [...listUnder(list.trie, ""), ...list.globs].sort(byOrder);

/** The rule that decides for `name`. */
export function decide<V>(list: RuleList<V>, name: string): Rule<V> | undefined {
  const closest = findClosest(list.trie, name, "exact");
  for (let index = list.globs.length - 1; index >= 0; index--) {
    const rule = list.globs[index] as Rule<V>;
    if (closest && rule.order < closest.order) break;
    if (matches(rule.pattern, name)) return rule;
  }
  return closest;
}

function withoutCovered<V>(list: RuleList<V>, pattern: Pattern): RuleList<V> {
  const candidates =
    pattern.kind === "exact"
      ? [findClosest(list.trie, pattern.head, "exact")]
      : listUnder(list.trie, pattern.head);
  const covered = candidates.filter((rule) => rule && covers(pattern, rule.pattern)) as Rule<V>[];
  const trie =
    covered.length === 0
      ? list.trie
      : update(list.trie, (draft) => {
          for (const rule of covered) setItem(draft, rule.pattern.head, rule.pattern.kind as Slot, undefined);
        });
  return { ...list, trie, globs: list.globs.filter((rule) => !covers(pattern, rule.pattern)) };
}

/** Whether every name that `pattern` matches is known to have `value` already. */
export function isSettled<V>(list: RuleList<V>, pattern: Pattern, value: V): boolean {
  const above = findClosest(list.trie, pattern.head, pattern.kind === "exact" ? "exact" : "prefix");
  const below = pattern.kind === "glob" ? listUnder(list.trie, pattern.head) : [];
  const nearby = [...(above ? [above] : []), ...below, ...list.globs].sort(byOrder).reverse();
  for (const rule of nearby) {
    if (!Object.is(rule.value, value)) {
      if (mayOverlap(rule.pattern, pattern)) return false;
    } else if (covers(rule.pattern, pattern)) {
      return true;
    }
  }
  return list.base !== undefined && Object.is(list.base.value, value);
}

/** The list with a rule added at its end, pruned without changing the answer for any name. */
export function addRule<V>(previous: RuleList<V>, pattern: Pattern, value: V): RuleList<V> {
  const list = withoutCovered(previous, pattern);
  if (isSettled(list, pattern, value)) return Object.freeze(list);
  const rule: Rule<V> = Object.freeze({ pattern, value, order: list.nextOrder });
  const { kind, head } = pattern;
  const added =
    kind === "glob"
      ? { globs: [...list.globs, rule] }
      : { trie: update(list.trie, (draft) => setItem(draft, head, kind, rule)) };
  return Object.freeze({ ...list, ...added, nextOrder: list.nextOrder + 1 });
}
