import { join } from "node:path";
import { ROOT } from "./project.js";

export const CLI = join(ROOT, "dist/cli.js");

/** Starts the command in a project, in UTC. */
export const patchlog = (project, args, options) =>
  project.node([CLI, ...args], { ...options, env: { TZ: "UTC", ...options?.env } });
