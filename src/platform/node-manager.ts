import { Configurator } from "../config/configurator.js";
import { type LoadOptions, loadConfig } from "../config/file/load.js";
import { NODE_TYPES } from "../config/node-types.js";
import type { ConfigFunctions } from "../config/types.js";
import type { Engine } from "../manager/engine.js";
import { createCoreManager, isolatedEngine } from "../manager/manager.js";
import type { CoreManager, ManagerOptions } from "../manager/types.js";
import { nodePlatform } from "./node.js";

/** A set of logs with its own rules, and the functions that wire and run it. */
export interface Manager extends CoreManager, ConfigFunctions {
  /** Like `configure`, from a YAML or JSON file. Relative paths in it start from the file's folder. */
  loadConfig(path: string | URL, options?: LoadOptions): Promise<void>;
}

export const configuratorOf = (engine: Engine): Configurator =>
  new Configurator(engine, {
    types: NODE_TYPES,
    variables: () => process.env,
    directory: () => process.cwd(),
  });

export const managerOf = (configurator: Configurator): Manager => ({
  ...createCoreManager(configurator.engine),
  ...configurator.functions(),
  loadConfig: (path, options) => loadConfig(configurator, path, options),
});

/** Makes a manager that shares nothing with the default one. */
export const createManager = (options?: ManagerOptions): Manager =>
  managerOf(configuratorOf(isolatedEngine(nodePlatform(), options)));
