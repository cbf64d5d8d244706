// Creates the default manager on load, unless another copy of patchlog has done so.
import { nodePlatform } from "./node.js";
import { type Manager, managerOf, NODE_CONFIG } from "./node-manager.js";
import { sharedConfigurator } from "./shared.js";
import { keepStartupLog } from "./startup-log.js";

const manager = managerOf(
  sharedConfigurator(nodePlatform, NODE_CONFIG, (configurator) => {
    keepStartupLog(configurator.engine, process.env.PATCHLOG_STARTUP_LOG);
    configurator.followVariable(() => process.env.PATCHLOG);
  }),
);

/** Configures the default manager from an object or a string. */
export const configure: Manager["configure"] = manager.configure;
/** Configures the default manager from a YAML or JSON file. */
export const loadConfig: Manager["loadConfig"] = manager.loadConfig;
/** Adds a `type` for configurations to use. */
export const defineType: Manager["defineType"] = manager.defineType;
/** Routes `console` calls into a log. */
export const captureConsole: Manager["captureConsole"] = manager.captureConsole;
/** Sends the entries of a worker or a forked child through the rules. */
export const receiveFrom: Manager["receiveFrom"] = manager.receiveFrom;
