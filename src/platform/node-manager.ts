import type { Engine } from "../manager/engine.js";
import { createCoreManager, isolatedEngine } from "../manager/manager.js";
import type { CoreManager, ManagerOptions } from "../manager/types.js";
import { nodePlatform } from "./node.js";

/** A set of logs with its own rules, and the functions that wire and run it. */
export interface Manager extends CoreManager {}

export const managerOf = (engine: Engine): Manager => createCoreManager(engine);

/** Makes a manager that shares nothing with the default one. */
export const createManager = (options?: ManagerOptions): Manager =>
  managerOf(isolatedEngine(nodePlatform(), options));
