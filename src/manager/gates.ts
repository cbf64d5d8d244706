// What the level rules, the on/off rules and the overrides demand of one log.

import { thresholdOf } from "../checks/options.js";
import type { Hub } from "../contract/hub.js";
import { OWN_LOG } from "../log/note.js";
import type { ListItem } from "./log-list.js";
import { itemsFor, type Override } from "./override.js";
import { valueFor, type Wiring } from "./wiring.js";

export interface Gates {
  /** The severity that is demanded for all appenders, if any is. */
  readonly all: number | undefined;
  /** Whether an override gave the level for that. */
  readonly isOverridden: boolean;
  /** By appender, the severity that takes the place of all else. */
  readonly own: ReadonlyMap<string, number>;
}

type Setting = Pick<ListItem, "enabled" | "level">;

const after = (before: Setting | undefined, { enabled, level }: Setting): Setting => ({
  enabled: enabled ?? before?.enabled,
  level: level ?? before?.level,
});

/** Of the overrides with conditions, only those that are `holding` count. */
export function gatesOf(
  wiring: Wiring,
  levels: Hub["levels"],
  log: string,
  holding: readonly Override[] = [],
): Gates {
  /** What the overrides say, by appender, and under no name for all. */
  const settings = new Map<string | undefined, Setting>();
  for (const override of wiring.overrides) {
    const { where, appender } = override;
    if (where.length > 0 && !holding.includes(override)) continue;
    for (const item of itemsFor(override, log)) settings.set(appender, after(settings.get(appender), item));
  }
  const ruled = {
    enabled: valueFor(wiring, "enabled", log) as boolean | undefined,
    level: log === OWN_LOG ? undefined : (valueFor(wiring, "level", log) as string | undefined),
  };
  const all = after(ruled, settings.get(undefined) ?? {});
  const severityOf = ({ enabled, level }: Setting): number | undefined =>
    enabled === false ? Infinity : thresholdOf(levels, level);
  const own = new Map<string, number>();
  for (const [appender, setting] of settings)
    if (appender !== undefined) own.set(appender, severityOf(after(all, setting)) as number);
  return { all: severityOf(all), isOverridden: settings.get(undefined)?.level !== undefined, own };
}

/** The overrides that have conditions, and say something of a log. */
export const conditionalFor = (wiring: Wiring, log: string): Override[] =>
  wiring.overrides.filter((override) => override.where.length > 0 && itemsFor(override, log).length > 0);

/** The lowest severity that any of these overrides could let through. */
export const lowestOf = (overrides: readonly Override[], levels: Hub["levels"], log: string): number =>
  Math.min(
    ...overrides.flatMap((override) =>
      itemsFor(override, log).map(({ level }) => thresholdOf(levels, level) ?? Infinity),
    ),
  );
