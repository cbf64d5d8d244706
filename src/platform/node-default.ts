// Creates the default manager on load, unless another copy of patchlog has done so. Each function names only what
// it needs, so a bundler can drop the rest.
import { allowAttachTo } from "../attach/allow.js";
import { configureIn, defineTypeIn } from "../config/configure.js";
import { loadConfigIn } from "../config/file/load.js";
import { captureConsoleIn } from "../integrations/capture-console.js";
import { captureCrashesIn } from "../integrations/capture-crashes.js";
import { captureDebugIn } from "../integrations/capture-debug.js";
import { receiveIn } from "../integrations/receive.js";
import { nodePlatform } from "./node.js";
import { type Manager, NODE_CONFIG, nodeUtil } from "./node-manager.js";
import { sharedOwner } from "./shared.js";
import { keepStartupLog } from "./startup-log.js";

const owner = sharedOwner(nodePlatform, (made) => {
  keepStartupLog(made.engine, process.env.PATCHLOG_STARTUP_LOG);
  made.followVariable(() => process.env.PATCHLOG);
  if (/^\s*(1|true|yes|on)\s*$/i.test(process.env.PATCHLOG_ATTACH ?? "")) allowAttachTo(made);
});

/** Replaces the previous configuration, in one transaction, and ends startup. If it throws, nothing has changed. */
export const configure: Manager["configure"] = (config) => configureIn(owner, NODE_CONFIG, config);
/** Like `configure`, from a YAML or JSON file. Relative paths in it start from the file's folder. */
export const loadConfig: Manager["loadConfig"] = (...args) => loadConfigIn(owner, NODE_CONFIG, ...args);
/** Adds a `type` for configurations to use. */
export const defineType: Manager["defineType"] = (...args) => defineTypeIn(owner, NODE_CONFIG, ...args);
/** Routes `console.log` and its kin into the log with this name. Returns the undo function. */
export const captureConsole: Manager["captureConsole"] = (name) =>
  captureConsoleIn(owner.engine.hub, name, nodeUtil());
/** Sends the entries from a worker's or forked child's `toParent` through the rules. Returns the undo function. */
export const receiveFrom: Manager["receiveFrom"] = (worker) => receiveIn(owner.engine, worker);
/** Takes the `debug` package's export, and makes each namespace the log of that name, at `debug`. Returns the undo function. */
export const captureDebug: Manager["captureDebug"] = (createDebug) =>
  captureDebugIn(owner.engine.hub, createDebug, nodeUtil().format);
/** Logs an uncaught error or unhandled rejection at `fatal`, and warnings at `warn`. Returns the undo function. */
export const captureCrashes: Manager["captureCrashes"] = (name) => captureCrashesIn(owner.engine.hub, name);
/** Lets this user's `patchlog ps`, `tail`, `set` and `explain --pid` reach the process. Returns the function that closes the socket. */
export const allowAttach: Manager["allowAttach"] = (options) => allowAttachTo(owner, options);
