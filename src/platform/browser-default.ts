// Creates the default manager on load, unless another copy of patchlog has done so.

import { BROWSER_STRINGS, browserPlatform, type Manager, managerOf } from "./browser-manager.js";
import { coreOf, sharedOwner } from "./shared.js";

function readVariable(): string | undefined {
  try {
    return localStorage.getItem("PATCHLOG") ?? undefined;
  } catch {
    // A worker has no storage, and a sandboxed frame may not use it.
    return undefined;
  }
}

const owner = sharedOwner(browserPlatform, BROWSER_STRINGS, (made) => made.followVariable(readVariable));

const manager = coreOf(owner);

/**
 * With an output, registers an appender; without, finds a registered one. Registering a name again
 * keeps its rules, and closes the old output after the switch.
 */
export const appender: Manager["appender"] = manager.appender;
/** With a function, registers a modifier; without, finds a registered one. */
export const modifier: Manager["modifier"] = manager.modifier;
/** With a function, registers a filter; without, finds a registered one. */
export const filter: Manager["filter"] = manager.filter;
/** Selects logs by pattern, to add rules for them. */
export const manipulateLogs: Manager["manipulateLogs"] = manager.manipulateLogs;
/** Applies the changes made in `fn` together, or none of them if it throws. `fn` cannot be async. */
export const transaction: Manager["transaction"] = manager.transaction;
/** Tells where the entries of a log go, and which rules decide that. */
export const explain: Manager["explain"] = manager.explain;
/** Adds a level, for `log.at(name, …)` and `log[name](…)`. */
export const defineLevel: Manager["defineLevel"] = manager.defineLevel;
/** Runs `fn` with `fields` on every entry made inside it, also after an `await` (not in browsers). */
export const withContext: Manager["withContext"] = manager.withContext;
/** Changes the limits of the startup cache, and the fallback log. */
export const setStartup: Manager["setStartup"] = manager.setStartup;
/** Replays the entries made so far through the rules, and ends startup. Calling it again does nothing. */
export const flushLogCache: Manager["flushLogCache"] = manager.flushLogCache;
/** Releases the cache and drains every output. Resolves by the deadline to whether all drained. */
export const flush: Manager["flush"] = manager.flush;
/** Like `flush`, and closes the outputs. Later entries go to the fallback log. */
export const shutdown: Manager["shutdown"] = manager.shutdown;
/** Sends patchlog's own failures to `listener` instead of standard error. Returns the undo function. */
export const onError: Manager["onError"] = manager.onError;
/** The counts of each appender, by name. */
export const stats: Manager["stats"] = manager.stats;

// For the rest nothing is made before a call, so a bundler can drop all that only they need.

/** Configures the default manager from an object or a string. */
export const configure: Manager["configure"] = (config) => managerOf(owner).configure(config);
/** Adds a `type` for configurations to use. */
export const defineType: Manager["defineType"] = (name, factory) =>
  managerOf(owner).defineType(name, factory);
/** Routes `console` calls into a log. */
export const captureConsole: Manager["captureConsole"] = (name) => managerOf(owner).captureConsole(name);
/** Takes the `debug` package's export, and makes each namespace the log of that name, at `debug`. Returns the undo function. */
export const captureDebug: Manager["captureDebug"] = (createDebug) =>
  managerOf(owner).captureDebug(createDebug);
/**
 * Applies a list such as `"db.*=debug,-db.pool"` above all other rules, until `ms` have passed or the returned
 * function is called. What was there before then applies again, with any change made meanwhile.
 */
export const override: Manager["override"] = (list, options) => managerOf(owner).override(list, options);
