// Creates the default manager on load, unless another copy of patchlog has done so. Nothing else is made before a
// call, so a bundler can drop all that only these functions need.

import { captureErrorEventsIn } from "../integrations/capture-error-events.js";
import { attempt } from "../values/thrown.js";
import { browserPlatform, type Manager, managerOf } from "./browser-manager.js";
import { sharedOwner } from "./shared.js";

// A worker has no storage, and a sandboxed frame may not use it.
const readVariable = (): string | undefined => attempt(() => localStorage.getItem("PATCHLOG")) ?? undefined;

const owner = sharedOwner(browserPlatform, (made) => made.followVariable(readVariable));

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
/** Logs the runtime's events for an uncaught error or unhandled rejection at `fatal`, where it has them. Returns the undo function. */
export const captureCrashes: Manager["captureCrashes"] = (name) =>
  captureErrorEventsIn(owner.engine.hub, name);
/** Does nothing, as there is no socket here. It lets one set-up module serve every runtime. */
export const allowAttach: Manager["allowAttach"] = () => () => {};
