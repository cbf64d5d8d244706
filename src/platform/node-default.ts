// Creates the default manager on load, unless another copy of patchlog has done so.
import { sharedHub } from "../log/slot.js";
import { Engine } from "../manager/engine.js";
import { nodePlatform } from "./node.js";
import { configuratorOf, type Manager, managerOf } from "./node-manager.js";
import { keepStartupLog } from "./startup-log.js";

const hub = sharedHub();
if (!hub.manager) {
  const configurator = configuratorOf(new Engine(hub, nodePlatform(), true));
  hub.manager = managerOf(configurator);
  keepStartupLog(configurator.engine, process.env.PATCHLOG_STARTUP_LOG);
  configurator.followVariable(() => process.env.PATCHLOG);
}

/** Configures the default manager from a YAML or JSON file. */
export const loadConfig: Manager["loadConfig"] = (hub.manager as Manager).loadConfig;
