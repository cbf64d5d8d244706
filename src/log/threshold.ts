import { checkThreshold, expect } from "../checks/options.js";
import { sharedHub } from "./hub.js";

/** Outputs and filters belong to no manager, so they know the default manager's levels, and take a severity as well. */
export function severityOf(what: string, level: unknown): number {
  if (Number.isFinite(level) || level === Infinity) return level as number;
  expect(typeof level === "string", what, 'a level such as "warn"', level);
  return checkThreshold(sharedHub().levels, level, " Give a level of an isolated manager as its severity.");
}
