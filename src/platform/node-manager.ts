import type { FilePath } from "../appenders/file/path.js";
import { allowAttachTo } from "../attach/allow.js";
import { type ConfigPlatform, configureIn, defineTypeIn } from "../config/configure.js";
import { type LoadOptions, loadConfigIn } from "../config/file/load.js";
import { nodeTypes } from "../config/node-types.js";
import { captureConsoleIn } from "../integrations/capture-console.js";
import { captureCrashesIn } from "../integrations/capture-crashes.js";
import { captureDebugIn } from "../integrations/capture-debug.js";
import { type MessageSource, receiveIn } from "../integrations/receive.js";
import { type AnyOwner, ManagerOwner } from "../manager/owner.js";
import type { ManagerOptions } from "../manager/types.js";
import { createIsolatedContexts } from "./isolated-contexts.js";
import { nodePlatform } from "./node.js";
import { baseOf, type PortableManager } from "./shared.js";

/** A set of logs with its own rules, and the functions that wire and run it. */
export interface Manager extends PortableManager {
  /** Like `configure`, from a YAML or JSON file. Relative paths in it start from the file's folder. */
  loadConfig(path: FilePath, options?: LoadOptions): Promise<void>;
  /** Sends the entries from a worker's or forked child's `toParent` through the rules. Returns the undo function. */
  receiveFrom(worker: MessageSource): () => void;
}

export const NODE_CONFIG: ConfigPlatform = {
  types: nodeTypes,
  variables: () => process.env,
  directory: () => process.cwd(),
};

export const nodeUtil = (): typeof import("node:util") => process.getBuiltinModule("node:util");

const managerOf = (owner: AnyOwner): Manager => ({
  ...baseOf(owner),
  configure: (config) => configureIn(owner, NODE_CONFIG, config),
  defineType: (name, factory) => defineTypeIn(owner, NODE_CONFIG, name, factory),
  loadConfig: (path, options) => loadConfigIn(owner, NODE_CONFIG, path, options),
  receiveFrom: (worker) => receiveIn(owner.engine, worker),
  allowAttach: (options) => allowAttachTo(owner, options),
  captureConsole: (name) => captureConsoleIn(owner.engine.hub, name, nodeUtil()),
  captureDebug: (createDebug) => captureDebugIn(owner.engine.hub, createDebug, nodeUtil().format),
  captureCrashes: (name) => captureCrashesIn(owner.engine.hub, name),
});

/** Makes a manager that shares nothing with the default one. */
export const createManager = (options?: ManagerOptions): Manager =>
  managerOf(new ManagerOwner({ ...nodePlatform(), createContext: createIsolatedContexts }, options));
