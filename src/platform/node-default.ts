// Creates the default manager on load, unless another copy of patchlog has done so.
import { allowAttachTo } from "../attach/allow.js";
import { nodePlatform } from "./node.js";
import { type Manager, managerOf, NODE_CONFIG } from "./node-manager.js";
import { sharedOwner } from "./shared.js";
import { keepStartupLog } from "./startup-log.js";

const manager = managerOf(
  sharedOwner(nodePlatform, NODE_CONFIG, (owner) => {
    keepStartupLog(owner.router, process.env.PATCHLOG_STARTUP_LOG);
    owner.followVariable(() => process.env.PATCHLOG);
    if (/^\s*(1|true|yes|on)\s*$/i.test(process.env.PATCHLOG_ATTACH ?? "")) allowAttachTo(owner, undefined);
  }),
);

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
/** Replaces the previous configuration, in one transaction, and ends startup. If it throws, nothing has changed. */
export const configure: Manager["configure"] = manager.configure;
/** Like `configure`, from a YAML or JSON file. Relative paths in it start from the file's folder. */
export const loadConfig: Manager["loadConfig"] = manager.loadConfig;
/** Adds a `type` for configurations to use. */
export const defineType: Manager["defineType"] = manager.defineType;
/** Routes `console.log` and its kin into the log with this name. Returns the undo function. */
export const captureConsole: Manager["captureConsole"] = manager.captureConsole;
/** Sends the entries from a worker's or forked child's `toParent` through the rules. Returns the undo function. */
export const receiveFrom: Manager["receiveFrom"] = manager.receiveFrom;
/** Takes the `debug` package's export, and makes each namespace the log of that name, at `debug`. Returns the undo function. */
export const captureDebug: Manager["captureDebug"] = manager.captureDebug;
/** Logs an uncaught error or unhandled rejection at `fatal`, and warnings at `warn`. Returns the undo function. */
export const captureCrashes: Manager["captureCrashes"] = manager.captureCrashes;
/**
 * Applies a list such as `"db.*=debug,-db.pool"` above all other rules, until `ms` have passed or the returned
 * function is called. What was there before then applies again, with any change made meanwhile.
 */
export const override: Manager["override"] = manager.override;
/** Lets this user's `patchlog ps`, `tail`, `set` and `explain --pid` reach the process. Returns the function that closes the socket. */
export const allowAttach: Manager["allowAttach"] = manager.allowAttach;
