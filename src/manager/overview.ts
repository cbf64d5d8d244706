// Explanations of several logs as one table, with a row for each.

import { ruleOf, table, verdictOf } from "./explain.js";
import type { Explanation, Reason } from "./types.js";

const ruleWithSource = (reason: Reason): string =>
  `${reason.source === "override" && !reason.where ? "override: " : ""}${ruleOf(reason)}`;

const cellOf = (reason: Reason): string =>
  reason.pattern === undefined && !reason.value ? "-" : `${verdictOf(reason)} (${ruleWithSource(reason)})`;

export function overview(
  logs: readonly string[],
  explain: (log: string) => Explanation,
  headingOf = (appender: string): string => appender,
): string {
  const explanations = logs.map((log) => explain(log));
  const appenders = explanations[0]?.reasons.filter(({ kind }) => kind === "appender") ?? [];
  const rows = explanations.map(({ reasons, enabled, filters, modifiers }, index) => {
    const of = (kind: Reason["kind"]): Reason[] => reasons.filter((reason) => reason.kind === kind);
    const level = enabled
      ? cellOf(of("level")[0] as Reason)
      : `off (${ruleWithSource(of("enabled")[0] as Reason)})`;
    return [
      logs[index] as string,
      [level, ...of("level").slice(1).map(cellOf)].join(", "),
      ...of("appender").map(cellOf),
      [...filters, ...modifiers].join(", ") || "-",
      of("fallback")[0]?.value ? verdictOf(of("fallback")[0] as Reason) : "-",
    ];
  });
  const headings = appenders.map(({ name }) => headingOf(name));
  return table([["log", "level", ...headings, "filters, modifiers", "fallback"], ...rows]);
}
