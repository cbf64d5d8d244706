// Creates the default manager on load, unless another copy of patchlog has done so.
import { sharedHub } from "../log/slot.js";
import { Engine } from "../manager/engine.js";
import { nodePlatform } from "./node.js";
import { managerOf } from "./node-manager.js";
import { keepStartupLog } from "./startup-log.js";

const hub = sharedHub();
if (!hub.manager) {
  const engine = new Engine(hub, nodePlatform(), true);
  hub.manager = managerOf(engine);
  keepStartupLog(engine, process.env.PATCHLOG_STARTUP_LOG);
}
