// The levels of a pino logger.

import { checkThreshold, expect } from "../../checks/options.js";
import type { Hub } from "../../contract/hub.js";
import type { Owner } from "../../contract/owner.js";
import { LEVELS } from "../../log/levels.js";
import type { CoreManager } from "../../manager/types.js";
import { isRecord } from "../../values/kinds.js";

export interface PinoLevels {
  /** As pino's `logger.levels`. */
  readonly shown: { readonly values: Record<string, number>; readonly labels: Record<number, string> };
  /** Those from `customLevels`. */
  readonly custom: readonly (readonly [name: string, severity: number])[];
}

/** As in pino, `silent` is there but is not listed. Fastify looks for it. */
const withSilent = (values: Record<string, number>): Record<string, number> =>
  Object.defineProperty(values, "silent", { value: Infinity });

export const STANDARD_LEVELS: PinoLevels = {
  shown: {
    values: /* @__PURE__ */ withSilent({ trace: 10, debug: 20, info: 30, warn: 40, error: 50, fatal: 60 }),
    labels: { 10: "trace", 20: "debug", 30: "info", 40: "warn", 50: "error", 60: "fatal" },
  },
  custom: [],
};

/** Defines one of pino's `customLevels`. A built-in level keeps its severity. Throws if the name is taken otherwise. */
export function adoptLevel(hub: Hub, name: string, severity: number): void {
  if (!LEVELS.has(name)) (hub.owner as Owner<CoreManager>).manager.defineLevel(name, severity);
}

export function addLevels(hub: Hub, levels: PinoLevels, given: unknown): PinoLevels {
  expect(isRecord(given), "The customLevels of asPino()", "an object such as { audit: 45 }", given);
  const custom = new Map(levels.custom);
  for (const [name, severity] of Object.entries(given)) {
    // Some give it again with their own levels.
    if (name === "silent") continue;
    adoptLevel(hub, name, severity as number);
    custom.set(name, hub.levels.get(name) as number);
  }
  const all = [...Object.entries(STANDARD_LEVELS.shown.values), ...custom].sort((a, b) => a[1] - b[1]);
  const labels = Object.fromEntries(all.map(([name, severity]) => [severity, name]));
  return { shown: { values: withSilent(Object.fromEntries(all)), labels }, custom: [...custom] };
}

/** The severity of what pino takes as a logger's `level`. */
export function severityOf(hub: Hub, level: string | number): number {
  if (typeof level === "number" && !Number.isNaN(level)) return level;
  const name = typeof level === "string" && !hub.levels.has(level) ? level.toLowerCase() : level;
  return checkThreshold(hub.levels, name);
}
