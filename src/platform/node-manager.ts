import { toConsole } from "../appenders/console.js";
import { toFile } from "../appenders/file/index.js";
import type { FilePath } from "../appenders/file/path.js";
import type { Attachable } from "../attach/allow.js";
import { allowAttachTo } from "../attach/allow.js";
import { type ConfigPlatform, configFunctions } from "../config/configure.js";
import { type LoadOptions, loadConfig } from "../config/file/load.js";
import { nodeTypes, resolvePath } from "../config/node-types.js";
import type { AnyOwner } from "../config/owner.js";
import { ManagerOwner, type StringPlatform } from "../config/owner.js";
import type { ConfigFunctions } from "../config/types.js";
import { type ConsoleCapture, captureConsole } from "../integrations/capture-console.js";
import type { CrashCapture } from "../integrations/capture-crashes.js";
import { captureCrashes } from "../integrations/capture-crashes.js";
import type { DebugCapture } from "../integrations/capture-debug.js";
import { captureDebug } from "../integrations/capture-debug.js";
import { type MessageSource, receiveFrom } from "../integrations/receive.js";
import { isolatedRouter } from "../manager/manager.js";
import type { CoreManager, ManagerOptions } from "../manager/types.js";
import { nodePlatform } from "./node.js";
import { coreOf } from "./shared.js";

/** A set of logs with its own rules, and the functions that wire and run it. */
export interface Manager
  extends CoreManager,
    ConfigFunctions,
    ConsoleCapture,
    DebugCapture,
    CrashCapture,
    Attachable {
  /** Like `configure`, from a YAML or JSON file. Relative paths in it start from the file's folder. */
  loadConfig(path: FilePath, options?: LoadOptions): Promise<void>;
  /** Sends the entries from a worker's or forked child's `toParent` through the rules. Returns the undo function. */
  receiveFrom(worker: MessageSource): () => void;
}

export const NODE_CONFIG: ConfigPlatform & StringPlatform = {
  types: nodeTypes,
  variables: () => process.env,
  directory: () => process.cwd(),
  open: ({ path, roll, format, directory }) =>
    path
      ? toFile(resolvePath(directory, path), { format, rotate: roll ? { size: roll } : undefined })
      : toConsole({ format }),
};

export const managerOf = (owner: AnyOwner): Manager => ({
  ...coreOf(owner),
  ...configFunctions(owner, NODE_CONFIG),
  loadConfig: (path, options) => loadConfig(owner, NODE_CONFIG, path, options),
  receiveFrom: (worker) => receiveFrom(owner.engine, worker),
  captureDebug: (createDebug) =>
    captureDebug(owner.engine.hub, createDebug, process.getBuiltinModule("node:util").format),
  allowAttach: (options) => allowAttachTo(owner, options),
  captureCrashes: (name) => captureCrashes(owner.engine.hub, name),
  captureConsole(name) {
    const { format, inspect } = process.getBuiltinModule("node:util");
    return captureConsole(owner.engine.hub, name, format, inspect);
  },
});

/** Makes a manager that shares nothing with the default one. */
export const createManager = (options?: ManagerOptions): Manager =>
  managerOf(new ManagerOwner(isolatedRouter(nodePlatform(), options), NODE_CONFIG));
