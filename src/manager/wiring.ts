// Everything that decides routes, as one immutable value, so that a transaction is a matter of keeping
// or dropping a reference.

import { fail } from "../checks/options.js";
import { describe, suggest } from "../checks/wording.js";
import type { Entry } from "../contract/entry.js";
import type { Kind } from "../contract/owner.js";
import type { Filter, Modifier, Output } from "../contract/parts.js";
import { update } from "../rules/immutable.js";
import type { Pattern } from "../rules/pattern.js";
import { addRule, decide, emptyList, listRules, type Rule, type RuleList } from "../rules/rule-list.js";
import type { AppenderLedger } from "./ledger.js";
import type { Override } from "./override.js";
import type { ConnectionRule } from "./types.js";

interface Registered {
  readonly name: string;
  /** Set if a configuration registered it. */
  readonly configured?: {
    readonly rank: Rank;
    /** What it was made from, to tell whether a reload changes it. */
    readonly recipe: readonly unknown[];
    /** The part that code registered under the same name, which stays open and comes back after it. */
    readonly shadows: Part | undefined;
  };
}

export interface AppenderPart extends Registered {
  readonly kind: "appender";
  readonly output: Output;
  readonly ledger: AppenderLedger;
  readonly level?: string | undefined;
  readonly filter?: ((entry: Entry) => boolean) | undefined;
  readonly modifiers: readonly Modifier[];
  readonly otherwise?: string | undefined;
  /** Set by `shutdown`. */
  readonly closed?: boolean;
}

export interface ModifierPart extends Registered {
  readonly kind: "modifier";
  readonly run: Modifier;
}

export interface FilterPart extends Registered {
  readonly kind: "filter";
  readonly run: Filter;
}

/** Something registered under a name. */
export type Part = AppenderPart | ModifierPart | FilterPart;
export type PartOf<K extends Kind> = Extract<Part, { kind: K }>;

/** Where rules come from. A later rank wins over an earlier one. */
export const RANK = { startup: 0, config: 1, environment: 2, running: 3 } as const;
export type Rank = (typeof RANK)[keyof typeof RANK];

/**
 * What a rule list decides. "claimed" holds every pattern that an appender was ever connected to or
 * disconnected from, which pruning would forget.
 */
export type Topic = "level" | "enabled" | "site" | "claimed" | `part:${string}` | `field:${string}`;

export interface Wiring {
  /** In the order they run. */
  readonly parts: readonly Part[];
  /** The names that have ever been connected. */
  readonly connected: ReadonlySet<string>;
  /** Appenders that were erased while an `otherwise` named them, as closed ones. */
  readonly erased: readonly AppenderPart[];
  readonly ranks: readonly Partial<Record<Topic, RuleList<unknown>>>[];
  /** Oldest first. */
  readonly overrides: readonly Override[];
}

export const EMPTY_WIRING: Wiring = {
  parts: [],
  connected: new Set(),
  erased: [],
  ranks: [{}, {}, {}, {}],
  overrides: [],
};

/** The lowest rank knows what holds without a rule. The others must keep every rule that may override. */
function startList(rank: Rank, topic: Topic): RuleList<unknown> {
  if (rank !== RANK.startup) return emptyList();
  return emptyList<unknown>({
    value: topic.startsWith("part:") ? false : topic === "enabled" ? true : undefined,
  });
}

export function addRules(
  wiring: Wiring,
  rank: Rank,
  topic: Topic,
  patterns: readonly Pattern[],
  value: unknown,
): Wiring {
  const list = patterns.reduce(
    (rules, pattern) => addRule(rules, pattern, value),
    wiring.ranks[rank]?.[topic] ?? startList(rank, topic),
  );
  return { ...wiring, ranks: wiring.ranks.with(rank, { ...wiring.ranks[rank], [topic]: list }) };
}

/** What a part's rule says: whether it is connected, or the level at which an appender is. */
export type Connection = boolean | string;

/** Adds connect or disconnect rules for a part. */
export function link(
  wiring: Wiring,
  rank: Rank,
  { kind, name }: Part,
  patterns: readonly Pattern[],
  connect: Connection,
): Wiring {
  let next = addRules(wiring, rank, `part:${name}`, patterns, connect);
  if (kind === "appender") next = addRules(next, rank, "claimed", patterns, true);
  return connect && !next.connected.has(name)
    ? { ...next, connected: new Set(next.connected).add(name) }
    : next;
}

export const clearRank = (wiring: Wiring, rank: Rank): Wiring => ({
  ...wiring,
  ranks: wiring.ranks.with(rank, {}),
});

/** Registers a part: before another one, else in the place of its namesake, else last. */
export function putPart(wiring: Wiring, part: Part, before?: string): Wiring {
  const place = wiring.parts.findIndex(({ name }) => name === (before ?? part.name));
  const others = (parts: readonly Part[]): Part[] => parts.filter(({ name }) => name !== part.name);
  const cut = place < 0 ? wiring.parts.length : place;
  return {
    ...wiring,
    parts: [...others(wiring.parts.slice(0, cut)), Object.freeze(part), ...others(wiring.parts.slice(cut))],
  };
}

/** A part as it is after `shutdown`. An appender's entries then go to the fallback log, hidden as they would have been. */
export function asClosed<P extends Part>(part: P): P {
  if (part.kind !== "appender") return part;
  const { configured } = part;
  const shadows = configured?.shadows && asClosed(configured.shadows);
  return { ...part, closed: true, configured: configured && { ...configured, shadows } };
}

/** Unregisters a name with its rules. The logs it claimed stay claimed. */
export function removePart(wiring: Wiring, name: string): Wiring {
  const parts = wiring.parts.filter((part) => part.name !== name);
  const removed = findPart(wiring, name);
  const gone = removed?.kind === "appender" ? [asClosed(removed), ...wiring.erased] : wiring.erased;
  const named = new Set(parts.flatMap((part) => (part.kind === "appender" ? (part.otherwise ?? []) : [])));
  // The set grows as it is walked, along chains of erased ones.
  const erased: AppenderPart[] = [];
  for (const otherwise of named) {
    const part = gone.find((candidate) => candidate.name === otherwise);
    if (part) erased.push(part);
    if (part?.otherwise) named.add(part.otherwise);
  }
  return {
    ...wiring,
    parts,
    erased,
    connected: new Set([...wiring.connected].filter((other) => other !== name)),
    ranks: update(wiring.ranks, (ranks) => {
      for (const rank of ranks) delete rank[`part:${name}`];
    }),
  };
}

export const findPart = (wiring: Wiring, name: unknown): Part | undefined =>
  wiring.parts.find((part) => part.name === name);

export const partsOf = <K extends Kind>(wiring: Wiring, kind: K): PartOf<K>[] =>
  wiring.parts.filter((part): part is PartOf<K> => part.kind === kind);

export const withArticle = (kind: Kind): string => (kind === "appender" ? "an appender" : `a ${kind}`);

/** The part of that kind and name, or an error that lists the registered ones. */
export function requirePart<K extends Kind>(wiring: Wiring, kind: K, name: unknown): PartOf<K> {
  const part = findPart(wiring, name);
  if (part?.kind === kind) return part as PartOf<K>;
  const names = partsOf(wiring, kind).map((other) => other.name);
  const mixUp = part ? ` That name is ${withArticle(part.kind)}.` : "";
  return fail(
    `No ${kind} named ${describe(name)}.${mixUp} ${suggest(name, names, "Registered")}`,
    "UNKNOWN_NAME",
  );
}

/** The rule that decides a topic for a log, and its rank. */
export function findRule(wiring: Wiring, topic: Topic, log: string): [Rule<unknown>, Rank] | undefined {
  for (let rank = wiring.ranks.length - 1; rank >= 0; rank--) {
    const list = wiring.ranks[rank]?.[topic];
    const rule = list && decide(list, log);
    if (rule) return [rule, rank as Rank];
  }
  return undefined;
}

/** What the rules say of a topic for a log, if anything. */
export const valueFor = (wiring: Wiring, topic: Topic, log: string): unknown =>
  findRule(wiring, topic, log)?.[0].value;

/** The level of the rule that connects an appender to a log, or else the appender's own, if there is either. */
export function levelOfAppender(
  wiring: Wiring,
  { name, level }: AppenderPart,
  log: string,
): string | undefined {
  const connection = valueFor(wiring, `part:${name}`, log);
  return typeof connection === "string" ? connection : level;
}

/** The keys that `setFields` rules exist for. */
export function fieldKeys(wiring: Wiring): string[] {
  const topics = new Set(wiring.ranks.flatMap((rank) => Object.keys(rank)));
  return [...topics]
    .filter((topic) => topic.startsWith("field:"))
    .map((topic) => topic.slice("field:".length));
}

/** The rules of a part from all ranks, as one pruned list. */
export function connectionRules(wiring: Wiring, name: string): readonly ConnectionRule[] {
  const topic: Topic = `part:${name}`;
  const merged = wiring.ranks
    .flatMap((rank) => (rank[topic] ? listRules(rank[topic]) : []))
    .reduce((list, rule) => addRule(list, rule.pattern, rule.value), startList(RANK.startup, topic));
  return Object.freeze(
    listRules(merged).map(({ pattern, value }) =>
      Object.freeze({
        pattern: pattern.source,
        connect: value !== false,
        ...(typeof value === "string" && { level: value }),
      }),
    ),
  );
}
