// The functions of the default manager. The entry file creates that manager before it loads this one.
import { sharedHub } from "./log/slot.js";
import type { CoreManager } from "./manager/types.js";

const { manager } = sharedHub().owner as { manager: CoreManager };

/** Registers an appender, or finds a registered one. */
export const appender: CoreManager["appender"] = manager.appender;
/** Registers a modifier, or finds a registered one. */
export const modifier: CoreManager["modifier"] = manager.modifier;
/** Registers a filter, or finds a registered one. */
export const filter: CoreManager["filter"] = manager.filter;
/** Selects logs by pattern, to add rules for them. */
export const manipulateLogs: CoreManager["manipulateLogs"] = manager.manipulateLogs;
/** Applies several changes together, or none of them. */
export const transaction: CoreManager["transaction"] = manager.transaction;
/** Tells where the entries of a log go, and why. */
export const explain: CoreManager["explain"] = manager.explain;
/** Adds a level. */
export const defineLevel: CoreManager["defineLevel"] = manager.defineLevel;
/** Runs a function with fields on every entry made inside it. */
export const withContext: CoreManager["withContext"] = manager.withContext;
/** Changes the limits of the startup cache, and the fallback log. */
export const setStartup: CoreManager["setStartup"] = manager.setStartup;
/** Replays the entries made so far through the rules, and ends startup. */
export const flushLogCache: CoreManager["flushLogCache"] = manager.flushLogCache;
/** Drains every output. */
export const flush: CoreManager["flush"] = manager.flush;
/** Drains and closes every output. */
export const shutdown: CoreManager["shutdown"] = manager.shutdown;
/** Listens for patchlog's own failures. */
export const onError: CoreManager["onError"] = manager.onError;
/** The counts of each appender. */
export const stats: CoreManager["stats"] = manager.stats;
