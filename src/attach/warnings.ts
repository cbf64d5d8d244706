// Why a tail or an override may not give what its user hopes for.

import { thresholdOf } from "../checks/options.js";
import { distance } from "../checks/wording.js";
import type { Hub } from "../contract/hub.js";
import type { Patches } from "../contract/owner.js";
import { isAbout, type ParsedItem, parseList } from "../manager/log-list.js";
import type { Explanation } from "../manager/types.js";

export type UsedLogs = ReturnType<NonNullable<Patches["usedLogs"]>>;

const NEAREST = 5;

/** Names that have the pattern's text in them come first, as `app.db` does for `db.*`. */
function nearestTo(pattern: string, names: readonly string[]): string[] {
  const text = pattern.replace(/\{.*?\}|\.?[*?]+\.?/g, "").toLowerCase();
  return names
    .map((name) => ({ name, edits: name.toLowerCase().includes(text) ? 0 : distance(text, name) }))
    .sort((a, b) => a.edits - b.edits)
    .slice(0, NEAREST)
    .map(({ name }) => name);
}

/** A warning for each item of a list that matches none of the logs. */
export function unmatched(levels: Hub["levels"], list: string, { names, isPartial }: UsedLogs): string[] {
  const none = isPartial
    ? `none of the first ${names.length} logs that the process has used`
    : "no log that the process has used so far";
  return parseList(levels, list)
    .filter((item) => item.logs !== "*" && !names.some((name) => isAbout(item, name)))
    .slice(0, NEAREST)
    .map(({ logs }) => {
      const nearest = names.length > 0 ? ` The nearest: ${nearestTo(logs, names).join(", ")}.` : "";
      return `${logs} matches ${none}.${nearest}`;
    });
}

/** The logs that are known, or that a list spells out, each with the item that decides for it. */
function itemsByLog(items: ParsedItem[], used: readonly string[]): { log: string; item: ParsedItem }[] {
  const spelt = items.flatMap(({ patterns }) => patterns.filter(({ kind }) => kind === "exact"));
  return [...new Set([...used, ...spelt.map(({ head }) => head)])].flatMap((log) => {
    const item = items.findLast((one) => isAbout(one, log));
    return item ? { log, item } : [];
  });
}

/** Warnings of what will keep the entries of an override out of an appender. To be asked before it begins. */
export function obstacles(
  levels: Hub["levels"],
  { list, appender }: { readonly list: string; readonly appender?: string | undefined },
  used: readonly string[],
  explain: (log: string) => Explanation,
): string[] {
  const severityOf = (level: string | undefined): number => thresholdOf(levels, level) ?? -Infinity;
  const asked = itemsByLog(parseList(levels, list), used).flatMap(({ log, item }) =>
    item.level !== undefined && severityOf(item.level) < Infinity
      ? { log, item, level: item.level, now: explain(log) }
      : [],
  );
  /** For each item that reaches no appender with any of its logs, one of those. */
  const unreached = new Map(asked.map(({ item, log }) => [item, log]));
  for (const { item, now } of asked)
    if (appender === undefined ? now.appenders.length > 0 : now.appenders.includes(appender))
      unreached.delete(item);
  const which = appender === undefined ? "an appender" : `the appender "${appender}"`;
  const unconnected = [...unreached.values()]
    .slice(0, NEAREST)
    .map(
      (log) => `No rule connects ${which} to ${log}, and an override connects nothing. A tail would show it.`,
    );
  if (appender !== undefined) return unconnected;

  const warnings = new Map<string, string>();
  for (const { log, level, now } of asked) {
    // One that raises a level asks for no new entries.
    if (now.enabled && severityOf(level) > severityOf(now.level)) continue;
    for (const { kind, name, value, connectionLevel, appenderLevel } of now.reasons) {
      const own = connectionLevel ?? appenderLevel;
      const isSet = now.reasons.some(
        (other) => other.appender === name && severityOf(other.value as string) <= severityOf(level),
      );
      if (
        kind !== "appender" ||
        !value ||
        severityOf(own) <= severityOf(level) ||
        isSet ||
        warnings.has(name)
      )
        continue;
      warnings.set(
        name,
        `The appender "${name}" has the level ${own} for ${log}, which keeps ${level} entries out. To change that, add --appender ${name}.`,
      );
    }
  }
  return [...unconnected, ...warnings.values()];
}
