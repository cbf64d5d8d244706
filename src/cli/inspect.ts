import { parseText, readText } from "../config/file/read.js";
import { Installation, type InstalledRule } from "../config/install.js";
import { nodeTypes } from "../config/node-types.js";
import { configError, describeProblem, type Problem } from "../config/problem.js";
import { ManagerOwner } from "../manager/owner.js";
import type { Router } from "../manager/router.js";
import { RANK } from "../manager/wiring.js";
import { nodePlatform } from "../platform/node.js";
import { complain } from "./print.js";

export interface Inspection {
  readonly router: Router;
  readonly rules: readonly InstalledRule[];
  warn(problem: Problem): void;
  readonly warnings: readonly Problem[];
}

/** Wires a manager of its own by a configuration file, without opening any output. Throws if it is invalid. */
export async function inspect(path: string): Promise<Inspection> {
  const { config, source } = await parseText(path, readText(path));
  const owner = new ManagerOwner(nodePlatform(), { cache: false });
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
  owner.fill(RANK.config, (writer) => {
    const installation = new Installation(writer, { ...settings, dry: true, warn }, config);
    if (installation.problems.length > 0) throw configError(source, installation.problems);
    rules.push(...installation.rules);
  });
  return { router: owner.engine.router, rules, warn, warnings };
}
