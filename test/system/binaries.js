// The other runtimes, each as its binary and the flags that keep it offline.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { launch } from "../support/project.js";

export const MODULES = join(import.meta.dirname, "packages/node_modules");

/** The binary in whichever of a scope's platform packages npm installed. */
const binaryIn = (scope, path) =>
  readdirSync(join(MODULES, scope))
    .map((name) => join(MODULES, scope, name, path))
    .find(existsSync);

const env = { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1", NO_COLOR: "1" };

export const NODE_24 = [process.env.NODE_24];
export const BUN = [binaryIn("@oven", "bin/bun"), "--no-install"];
export const DENO = [binaryIn("@deno", "deno"), "run", "--allow-all", "--no-lock", "--cached-only"];

export const start = ([binary, ...flags], file, cwd) => launch(binary, [...flags, file], { cwd, env });
