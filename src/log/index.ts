// `patchlog/log`: all that a library needs.
import { createGetLog } from "./log.js";
import { sharedHub } from "./slot.js";
import type { Log } from "./types.js";

export type { Entry, Fields, Level, Log, LogMethod, Site } from "./types.js";

/** The log with this name. Where its entries go is up to the application. */
export const getLog: (name: string) => Log = createGetLog(sharedHub());
