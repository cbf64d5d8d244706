// Installs another Node for the tests: conda-forge's build, since Node's makers publish none on npm.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

const CACHE = join(import.meta.dirname, "../node_modules/.cache/node");

/** The path of a Node of this version. Whoever has one already names it in the environment variable. */
export function installNode(version, variable, { forWindows = false } = {}) {
  if (process.env[variable]) return process.env[variable];
  const prefix = join(CACHE, forWindows ? `windows-${version}` : version);
  const binary = join(prefix, forWindows ? "node.exe" : "bin/node");
  if (existsSync(binary)) return binary;
  const from = ["--override-channels", "--channel=conda-forge", ...(forWindows ? ["--platform=win-64"] : [])];
  const args = ["create", "--yes", "--quiet", "--prefix", prefix, ...from, `nodejs=${version}`];
  const { error, status } = spawnSync("micromamba", args, { stdio: "inherit" });
  if (status === 0) return binary;
  const cause = error ? `micromamba did not start (${error.code})` : "micromamba could not install it";
  throw new Error(`The tests need Node ${version}, and ${cause}. Set ${variable} to the path of one.`);
}
