// Runs test/windows with Node for Windows: this one on Windows, and elsewhere one under Wine.
// That is installed on first use. An argument names another version of it.
import { spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { installNode } from "./install-node.js";

const [version = "20"] = process.argv.slice(2);
const tests = fileURLToPath(new URL("../test/windows", import.meta.url));
const ARGS = ["--test-reporter=spec", "all.js"];

function run(command, args, options) {
  const { error, status } = spawnSync(command, args, { cwd: tests, stdio: "inherit", ...options });
  if (error) throw error;
  return status ?? 1;
}

function underWine() {
  if (spawnSync("wine", ["--version"]).status !== 0) {
    console.error("This needs Wine. On Debian: apt-get install --no-install-recommends wine wine64");
    return 1;
  }
  const binary = installNode(version, "NODE_FOR_WINDOWS", { forWindows: true });
  const scratch = mkdtempSync(join(tmpdir(), "patchlog-wine-"));
  const env = { ...process.env, WINEPREFIX: join(scratch, "prefix"), WINEDEBUG: "-all" };
  // Node for Windows cannot open a pipe of Linux's as its output, so it gets a file.
  const output = openSync(join(scratch, "output"), "a");
  try {
    // Node refuses the Windows 7 that Wine may pose as.
    run("wine", ["winecfg", "-v", "win10"], { env, stdio: "ignore" });
    return run("wine", [binary, ...ARGS], { env, stdio: ["ignore", output, output] });
  } finally {
    closeSync(output);
    process.stdout.write(readFileSync(join(scratch, "output")));
    // That ends the server of this prefix alone.
    spawnSync("wineserver", ["--kill"], { env });
    spawnSync("wineserver", ["--wait"], { env });
    rmSync(scratch, { recursive: true, force: true });
  }
}

process.exitCode = process.platform === "win32" ? run(process.execPath, ARGS) : underWine();
