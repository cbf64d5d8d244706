// For the adapters and set-up functions that are handed a log, or fields.

import { expect } from "../checks/options.js";
import type { Fields } from "../contract/entry.js";
import { HUB, type Hub } from "../contract/hub.js";
import { hasMethod, isObject } from "../values/kinds.js";
import { toFields } from "./arguments.js";
import { sharedHub } from "./hub.js";
import type { SitedLog } from "./log.js";
import type { Log } from "./types.js";

export function checkLog(what: string, log: unknown): SitedLog {
  expect(isObject(log) && hasMethod(log, "$at"), what, "a log from getLog()", log);
  return log as SitedLog;
}

/** A one-level copy of the fields given to a set-up function. */
export function checkFields(owner: string, fields: unknown): Fields {
  const copy = toFields(fields);
  expect(copy, `The fields of ${owner}`, "an object", fields);
  return copy;
}

/** The hub of a log. One from an older copy does not tell, and is taken for the default manager's. */
export const hubOf = (log: Log): Hub => (log as SitedLog)[HUB] ?? sharedHub();

/**
 * The same log, for a logger with a level of its own: entries below `floor` go only to tails, unless an override
 * gives the log a level. Nothing where an older copy made the log, or runs its manager.
 */
export const withFloor = (log: SitedLog, floor: number): SitedLog | undefined =>
  hubOf(log).takesFloors ? log.$from?.(floor) : undefined;
