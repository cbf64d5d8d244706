import { OFF } from "../checks/options.js";
import { describe } from "../checks/wording.js";
import type { Kind } from "../contract/owner.js";
import { matches } from "../rules/pattern.js";
import { escapeControls } from "../values/escape.js";
import { itemsFor } from "./override.js";
import { resolveRoute, type Surroundings } from "./resolve.js";
import type { Explanation, Reason } from "./types.js";
import { fieldKeys, findRule, type Part, type Topic, type Wiring } from "./wiring.js";

const SOURCES = ["code", "configuration", "PATCHLOG", "code"] as const;

/** Lines up rows of cells. */
export function table(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map(escapeControls));
  const width = (column: number): number => Math.max(...cells.map((row) => row[column]?.length ?? 0));
  const widths = cells[0]?.map((_, column) => width(column)) ?? [];
  const line = (row: string[]): string =>
    row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join("  ");
  return cells.map((row) => line(row).trimEnd()).join("\n");
}

/** What holds, in words. */
export function verdictOf({ kind, value, level }: Reason): string {
  if (kind === "level") return String(value);
  if (kind === "field") return value === undefined ? "not set" : describe(value);
  if (!value) return "no";
  if (OFF.includes(level as string)) return "yes, but off";
  return level === undefined ? "yes" : `yes, from ${level} up`;
}

/** What makes an override narrow, in words that follow its list. */
export const narrowingOf = (where: readonly string[] = [], appender?: string): string =>
  (where.length > 0 ? ` where ${where.join(" and ")}` : "") +
  (appender === undefined ? "" : ` in appender ${appender}`);

/** The deciding rule in words. */
export function ruleOf({ kind, value, pattern, connectionLevel, where, appender }: Reason): string {
  if (where) return `${pattern}${narrowingOf(where, appender)}`;
  if (kind === "fallback")
    return value ? "no appender rule has ever matched" : "an appender rule has matched";
  const isPart = kind === "appender" || kind === "modifier" || kind === "filter";
  if (pattern === undefined) return isPart ? "no rule connects it" : "default";
  const verbs = {
    level: "setLevel",
    field: "setFields",
    site: "captureSite",
    enabled: value ? "enable" : "disable",
  };
  const verb = isPart ? (value ? "connect" : "disconnect") : verbs[kind];
  return `${verb} ${pattern}${connectionLevel ? ` at ${connectionLevel}` : ""}`;
}

function render(log: string, reasons: readonly Reason[]): string {
  const worthShowing = ({ kind, value, pattern }: Reason): boolean =>
    (kind !== "site" && kind !== "fallback" && kind !== "field") || Boolean(value) || pattern !== undefined;
  const rows = reasons.filter(worthShowing).map((reason) => {
    const subject = reason.name === reason.kind ? reason.kind : `${reason.kind} ${reason.name}`;
    const source = reason.source && reason.source !== "code" && !reason.where ? ` (${reason.source})` : "";
    return [`  ${subject}`, verdictOf(reason), ruleOf(reason) + source];
  });
  return `log ${escapeControls(log)}\n${table(rows)}`;
}

/** What the overrides say of a log: of its level, of whether it is on, and each narrow one by itself. */
function overrideReasons(wiring: Wiring, log: string): Reason[] {
  return wiring.overrides.flatMap((override) =>
    itemsFor(override, log).flatMap(({ patterns, level, enabled }): Reason[] => {
      const { where, appender } = override;
      const pattern = patterns.findLast((one) => matches(one, log))?.source;
      const reason = (kind: Reason["kind"], value: unknown): Reason => ({
        kind,
        name: kind,
        value,
        pattern,
        source: "override",
      });
      if (where.length === 0 && appender === undefined)
        return [reason("level", level), reason("enabled", enabled)];
      return [
        {
          ...reason("level", level ?? "off"),
          name: "override",
          where: where.map(({ text }) => text),
          appender,
        },
      ];
    }),
  );
}

export function explain(wiring: Wiring, around: Surroundings, log: string): Explanation {
  const resolved = resolveRoute(wiring, around, log);
  const overridden = overrideReasons(wiring, log).filter(({ value }) => value !== undefined);
  const reasonFor = (kind: Reason["kind"], name: string, topic: Topic, otherwise: unknown): Reason => {
    const override = overridden.findLast((reason) => reason.kind === kind && !reason.where);
    const [rule, rank] = findRule(wiring, topic, log) ?? [];
    if (override || !rule || rank === undefined) return override ?? { kind, name, value: otherwise };
    const reason = { kind, name, value: rule.value, pattern: rule.pattern.source, source: SOURCES[rank] };
    return kind === "appender" && typeof rule.value === "string"
      ? { ...reason, value: true, connectionLevel: rule.value }
      : reason;
  };
  const level = reasonFor("level", "level", "level", "info");
  const enabled = reasonFor("enabled", "enabled", "enabled", true);
  const withLevel = (given: Reason, appender: Part): Reason => {
    const own = appender.kind === "appender" ? appender.level : undefined;
    const reason = own === undefined ? given : { ...given, appenderLevel: own };
    const min = resolved.targets.find((target) => target.appender === appender)?.min;
    const named = [...around.hub.levels].find(([, severity]) => severity === min)?.[0];
    const from = min === Infinity && enabled.value ? "off" : named;
    return from === undefined ? reason : { ...reason, level: from };
  };

  const unclaimed = resolved.targets[0]?.appender === around.fallback.appender;
  const reasons = [
    level,
    enabled,
    ...overridden.filter(({ where }) => where),
    reasonFor("site", "site", "site", resolved.site),
    ...fieldKeys(wiring).map((key) => reasonFor("field", key, `field:${key}`, undefined)),
    ...(["filter", "modifier", "appender"] as const).flatMap((kind) =>
      wiring.parts
        .filter((part) => part.kind === kind)
        .map((part) => withLevel(reasonFor(kind, part.name, `part:${part.name}`, false), part)),
    ),
    withLevel({ kind: "fallback", name: "fallback", value: unclaimed }, around.fallback.appender),
  ];
  const connected = (kind: Kind): string[] =>
    reasons.filter((reason) => reason.kind === kind && reason.value).map((reason) => reason.name);
  const explanation = {
    level: level.value as string,
    enabled: enabled.value as boolean,
    appenders: connected("appender"),
    modifiers: connected("modifier"),
    filters: connected("filter"),
    reasons,
  };
  return Object.defineProperty(explanation, "toString", { value: () => render(log, reasons) });
}
