// Finds the few parts that may be connected to a log, so that resolving a name does not ask every part's rules.

import type { Pattern } from "../rules/pattern.js";
import { EMPTY_INDEX, mayMatch, type PatternIndex, withPattern } from "../rules/pattern-index.js";
import { listRules, type RuleList } from "../rules/rule-list.js";
import { EMPTY_WIRING, fieldKeys, type Part, type Wiring } from "./wiring.js";

/** A list is indexed anew whenever it changes. One that has had more rules is quicker to ask for every name. */
const MAX_INDEXED_RULES = 256;

/** The rules of one part in one rank. */
interface Member {
  readonly name: string;
  readonly groups: readonly Group[];
}

/** The members that connect one pattern. */
interface Group {
  readonly pattern: Pattern;
  readonly members: Set<Member>;
}

export class PartIndex {
  /** The keys that `setFields` rules exist for. */
  fieldKeys: readonly string[] = [];
  #wiring = EMPTY_WIRING;
  #places = new Map<string, number>();
  #index: PatternIndex<Group> = EMPTY_INDEX;
  readonly #groups = new Map<string, Group>();
  readonly #members = new Map<RuleList<unknown>, Member>();
  readonly #unindexed = new Set<Member>();

  /** Catches up with a wiring. Rule lists never change, so only those that have come or gone need work. */
  of(wiring: Wiring): this {
    const { parts, ranks } = this.#wiring;
    this.#wiring = wiring;
    if (wiring.parts !== parts) this.#places = new Map(wiring.parts.map(({ name }, place) => [name, place]));
    if (wiring.ranks === ranks) return this;
    this.fieldKeys = fieldKeys(wiring);
    const gone = new Set(this.#members.keys());
    for (const [topic, list] of wiring.ranks.flatMap((rank) => Object.entries(rank)))
      if (list && topic.startsWith("part:") && !gone.delete(list))
        this.#add(topic.slice("part:".length), list);
    for (const list of gone) this.#remove(list);
    return this;
  }

  find(name: string): Part | undefined {
    return this.#wiring.parts[this.#places.get(name) ?? -1];
  }

  /** In the order they run. It can give too many, but never too few. */
  mayConnect(log: string): Part[] {
    const members = [
      ...this.#unindexed,
      ...mayMatch(this.#index, log).flatMap(({ members }) => [...members]),
    ];
    const places = new Set(members.flatMap(({ name }) => this.#places.get(name) ?? []));
    return [...places].sort((a, b) => a - b).map((place) => this.#wiring.parts[place] as Part);
  }

  #add(name: string, list: RuleList<unknown>): void {
    const isIndexed = list.nextOrder <= MAX_INDEXED_RULES;
    const rules = isIndexed ? listRules(list).filter(({ value }) => value) : [];
    const member = { name, groups: rules.map(({ pattern }) => this.#groupOf(pattern)) };
    for (const { members } of member.groups) members.add(member);
    if (!isIndexed) this.#unindexed.add(member);
    this.#members.set(list, member);
  }

  #groupOf(pattern: Pattern): Group {
    const known = this.#groups.get(pattern.source);
    if (known) return known;
    const group = { pattern, members: new Set<Member>() };
    this.#groups.set(pattern.source, group);
    this.#index = withPattern(this.#index, pattern, group);
    return group;
  }

  #remove(list: RuleList<unknown>): void {
    const member = this.#members.get(list) as Member;
    this.#members.delete(list);
    this.#unindexed.delete(member);
    for (const { pattern, members } of member.groups)
      if (members.delete(member) && members.size === 0 && this.#groups.delete(pattern.source))
        this.#index = withPattern(this.#index, pattern, undefined);
  }
}
