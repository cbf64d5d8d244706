import { failPattern } from "../checks/options.js";
import type { InstalledRule } from "../config/install.js";
import { type Path, Problem } from "../config/problem.js";
import { traitsOf } from "../contract/parts.js";
import { type Connection, connectionRules, findPart, type Part, type Wiring } from "../manager/wiring.js";
import { type Pattern, parsePatterns } from "../rules/pattern.js";
import { addRule, emptyList, isCovered, isSettled, type RuleList } from "../rules/rule-list.js";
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
  const link = (verb: string, name: string, connection: Connection): Action =>
    action(verb, `"${name}"`, `part:${name}`, connection, findPart(wiring, name));
  const settings = (["level", "enabled", "captureSite"] as const).filter((key) => rule[key] !== undefined);
  return [
    ...(rule.connect ?? []).map(({ name, level }) => link("connect", name, level ?? true)),
    ...(rule.disconnect ?? []).map((name) => link("disconnect", name, false)),
    ...settings.map((key) => action(key, "This", key, rule[key])),
    ...Object.entries(rule.fields ?? {}).map(([key, value]) =>
      action("fields", `"${key}"`, `field:${key}`, value),
    ),
  ];
}

/** The actions for all of whose logs later ones decide. */
function overridden(actions: readonly Action[]): Set<Action> {
  const found = new Set<Action>();
  const lists = new Map<string, RuleList<Action>>();
  for (const action of actions.toReversed()) {
    const later = lists.get(action.topic) ?? emptyList<Action>();
    const deciding = action.patterns.filter((pattern) => !isCovered(later, pattern));
    if (deciding.length === 0) found.add(action);
    lists.set(
      action.topic,
      deciding.reduce((list, pattern) => addRule(list, pattern, action), later),
    );
  }
  return found;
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

  const idle = overridden(actions);
  return actions.flatMap((action) => {
    const { path, words, topic, value, patterns, part } = action;
    if (idle.has(action)) {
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
  const steps = wiring.parts.filter((part) => part.kind !== "appender");
  for (const part of reached) {
    if (part?.kind !== "appender") continue;
    for (const name of [part.otherwise, ...(traitsOf(part.output)?.appenders ?? [])])
      if (name !== undefined) reached.add(findPart(wiring, name));
    for (const step of steps)
      if ([part.filter, ...part.modifiers].includes(step.run as never)) reached.add(step);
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
