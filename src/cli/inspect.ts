import { Configurator } from "../config/configurator.js";
import { parseText, readText } from "../config/file/read.js";
import { Installation, type InstalledRule } from "../config/install.js";
import { nodeTypes } from "../config/node-types.js";
import { configError, describeProblem, type Problem } from "../config/problem.js";
import type { Engine } from "../manager/engine.js";
import { isolatedEngine } from "../manager/manager.js";
import { LAYER } from "../manager/wiring.js";
import { nodePlatform } from "../platform/node.js";
import { NODE_CONFIG } from "../platform/node-manager.js";
import { complain } from "./print.js";

export interface Inspection {
  readonly engine: Engine;
  readonly rules: readonly InstalledRule[];
  warn(problem: Problem): void;
  readonly warnings: readonly Problem[];
}

/** Wires a manager of its own by a configuration file, without opening any output. Throws if it is invalid. */
export async function inspect(path: string): Promise<Inspection> {
  const { config, source } = await parseText(path, readText(path));
  const engine = isolatedEngine(nodePlatform(), { cache: false });
  const warnings: Problem[] = [];
  const warn = (problem: Problem): void => {
    warnings.push(problem);
    complain("warning", describeProblem(source, problem));
  };
  const settings = {
    builtIn: nodeTypes(),
    defined: new Map(),
    variables: process.env,
    directory: source.directory,
  };
  const rules: InstalledRule[] = [];
  new Configurator(engine, NODE_CONFIG).fill(LAYER.config, (layer) => {
    const installation = new Installation(layer, { ...settings, dry: true, warn }, config);
    if (installation.problems.length > 0) throw configError(source, installation.problems);
    rules.push(...installation.rules);
  });
  return { engine, rules, warn, warnings };
}
