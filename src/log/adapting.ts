// For the adapters that are handed a log.

import { expect } from "../checks/options.js";
import { HUB, type Hub } from "../contract/hub.js";
import { hasMethod, isObject } from "../values/kinds.js";
import { sharedHub } from "./hub.js";
import type { SitedLog } from "./log.js";
import type { Log } from "./types.js";

export function checkLog(what: string, log: unknown): SitedLog {
  expect(isObject(log) && hasMethod(log, "$at"), what, "a log from getLog()", log);
  return log as SitedLog;
}

/** The hub of a log. One from an older copy does not tell, and is taken for the default manager's. */
export const hubOf = (log: Log): Hub => (log as SitedLog)[HUB] ?? sharedHub();
