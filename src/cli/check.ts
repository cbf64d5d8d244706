import { failPattern } from "../checks/options.js";
import type { InstalledRule } from "../config/install.js";
import { type Path, Problem } from "../config/problem.js";
import { traitsOf } from "../contract/parts.js";
import { connectionRules, findPart, type Part, type Wiring } from "../manager/wiring.js";
import { covers, type Pattern, parsePatterns } from "../rules/pattern.js";
import { addRule, emptyList, isSettled, type RuleList } from "../rules/rule-list.js";
import { escapeControls } from "../values/escape.js";
import { inspect } from "./inspect.js";
import { print } from "./print.js";
import { parseOptions, UsageError } from "./usage.js";

/** One thing that a rule does. */
interface Action {
  readonly path: Path;
  readonly words: string;
  readonly topic: string;
  readonly value: unknown;
  readonly patterns: Pattern[];
  readonly part?: Part | undefined;
}

function actionsOf(wiring: Wiring, rule: InstalledRule): Action[] {
  const patterns = parsePatterns(rule.logs, failPattern);
  const action = (key: string, words: string, topic: string, value: unknown, part?: Part): Action => {
    return { path: [...rule.path, key], words, topic, value, patterns, part };
  };
  const settings = (["level", "enabled", "captureSite"] as const).filter((key) => rule[key] !== undefined);
  return [
    ...(["connect", "disconnect"] as const).flatMap((verb) =>
      (rule[verb] ?? []).map((name) =>
        action(verb, `"${name}"`, `part:${name}`, verb === "connect", findPart(wiring, name)),
      ),
    ),
    ...settings.map((key) => action(key, "This", key, rule[key])),
    ...Object.entries(rule.fields ?? {}).map(([key, value]) =>
      action("fields", `"${key}"`, `field:${key}`, value),
    ),
  ];
}

function idleActions(wiring: Wiring, rules: readonly InstalledRule[]): Problem[] {
  const actions = rules.flatMap((rule) => actionsOf(wiring, rule));
  const lists = new Map<string, RuleList<unknown>>();
  /** Adds rules to a topic, and tells whether they changed anything. */
  const changes = (
    topic: string,
    patterns: Pattern[],
    value: unknown,
    base?: { value: unknown },
  ): boolean => {
    const list = lists.get(topic) ?? emptyList(base);
    lists.set(
      topic,
      patterns.reduce((next, pattern) => addRule(next, pattern, value), list),
    );
    return !patterns.every((pattern) => isSettled(list, pattern, value));
  };

  return actions.flatMap(({ path, words, topic, value, patterns, part }, index) => {
    const later = actions.slice(index + 1).flatMap((other) => (other.topic === topic ? other.patterns : []));
    if (patterns.every((pattern) => later.some((other) => covers(other, pattern)))) {
      return new Problem(path, `${words} has no effect: later rules decide for all of these logs.`);
    }
    // A disconnect from nothing still says that silence is meant. And code may have rules for its own parts.
    const claims = part?.kind === "appender" && changes("claimed", patterns, true);
    const matters = changes(topic, patterns, value, part?.configured && { value: false });
    return matters || claims
      ? []
      : new Problem(path, `${words} has no effect: that holds for these logs already.`);
  });
}

function unreachedParts(wiring: Wiring): Problem[] {
  const reached = new Set<Part | undefined>(
    wiring.parts.filter(({ name, configured }) => !configured || connectionRules(wiring, name).length > 0),
  );
  for (const part of reached) {
    if (part?.kind !== "appender") continue;
    for (const name of [part.otherwise, ...(traitsOf(part.output)?.appenders ?? [])])
      reached.add(findPart(wiring, name));
    for (const other of wiring.parts) {
      if (other.kind !== "appender" && [part.filter, ...part.modifiers].includes(other.run as never))
        reached.add(other);
    }
  }
  return wiring.parts
    .filter((part) => !reached.has(part))
    .map(
      ({ kind, name }) =>
        new Problem([`${kind}s`, name], `No log reaches this ${kind}. Add a rule that connects it.`),
    );
}

/** `patchlog check <config>` */
export async function check(args: string[]): Promise<void> {
  const { values, positionals } = parseOptions(args, { strict: { type: "boolean" } });
  const [path, ...extra] = positionals;
  if (path === undefined || extra.length > 0) throw new UsageError("check takes one configuration file.");
  const { router, rules, warn, warnings } = await inspect(path);
  for (const problem of [
    ...idleActions(router.transactions.live, rules),
    ...unreachedParts(router.transactions.live),
  ])
    warn(problem);
  const { length } = warnings;
  if (values.strict && length > 0) process.exitCode = 1;
  print(
    `${escapeControls(path)} is valid${length ? `, with ${length} warning${length > 1 ? "s" : ""}` : ""}.\n`,
  );
}
