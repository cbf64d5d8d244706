// `patchlog/log`: all that a library needs.

import { sharedHub } from "./hub.js";
import { createGetLog } from "./log.js";
import type { Log } from "./types.js";

export type { Entry, Fields, Level, Levels, LogFields, Site } from "../contract/entry.js";
export type { Log, LogMethod } from "./types.js";

/** The log with this name. Where its entries go is up to the application. */
export const getLog: (name: string) => Log = createGetLog(sharedHub());
