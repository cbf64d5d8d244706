// The default manager's functions that are the same on every platform.

import { type BaseManager, defaultManager } from "./shared.js";

/**
 * With an output, registers an appender; without, finds a registered one. Registering a name again
 * keeps its rules, and closes the old output after the switch.
 */
export const appender: BaseManager["appender"] = (...args) => defaultManager.appender(...args);
/** With a function, registers a modifier; without, finds a registered one. */
export const modifier: BaseManager["modifier"] = (...args) => defaultManager.modifier(...args);
/** With a function, registers a filter; without, finds a registered one. */
export const filter: BaseManager["filter"] = (...args) => defaultManager.filter(...args);
/** Selects logs by pattern, to add rules for them. */
export const manipulateLogs: BaseManager["manipulateLogs"] = (...args) =>
  defaultManager.manipulateLogs(...args);
/** Applies the changes made in `fn` together, or none of them if it throws. `fn` cannot be async. */
export const transaction: BaseManager["transaction"] = (...args) => defaultManager.transaction(...args);
/** Tells where the entries of a log go, and which rules decide that. */
export const explain: BaseManager["explain"] = (...args) => defaultManager.explain(...args);
/** Adds a level, for `log.at(name, …)` and `log[name](…)`. */
export const defineLevel: BaseManager["defineLevel"] = (...args) => defaultManager.defineLevel(...args);
/** Runs `fn` with `fields` on every entry made inside it, also after an `await` (not in browsers). */
export const withContext: BaseManager["withContext"] = (...args) => defaultManager.withContext(...args);
/** Adds `fields` to the innermost context, for every entry that is made in it from now on. */
export const addContext: BaseManager["addContext"] = (...args) => defaultManager.addContext(...args);
/** Changes the limits of the startup cache, and the fallback log. */
export const setStartup: BaseManager["setStartup"] = (...args) => defaultManager.setStartup(...args);
/** Replays the entries made so far through the rules, and ends startup. Calling it again does nothing. */
export const flushLogCache: BaseManager["flushLogCache"] = (...args) => defaultManager.flushLogCache(...args);
/** Releases the cache and drains every output. Resolves by the deadline to whether all drained. */
export const flush: BaseManager["flush"] = (...args) => defaultManager.flush(...args);
/** Like `flush`, and closes the outputs. Later entries go to the fallback log. */
export const shutdown: BaseManager["shutdown"] = (...args) => defaultManager.shutdown(...args);
/** Sends patchlog's own failures to `listener` instead of standard error. Returns the undo function. */
export const onError: BaseManager["onError"] = (...args) => defaultManager.onError(...args);
/** The counts of each appender, by name. */
export const stats: BaseManager["stats"] = (...args) => defaultManager.stats(...args);
/**
 * Applies a list such as `"db.*=debug,-db.pool"` above all other rules, until `ms` have passed or the returned
 * function is called. What was there before then applies again, with any change made meanwhile.
 */
export const override: BaseManager["override"] = (...args) => defaultManager.override(...args);
