// A job is killed without warning, and its last debug entries are read from its ring file.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { appender, flushLogCache, getLog, toRingFile } from "patchlog";

const [, script, ring] = process.argv;

if (ring) {
  appender("ring", toRingFile(ring, { size: "64KiB" }), { level: "debug" }).connect("*");
  flushLogCache();
  for (let row = 1; row <= 50_000; row++) getLog("import").debug("parsing", { row });
  // As the out-of-memory killer would.
  process.kill(process.pid, "SIGKILL");
} else {
  const folder = mkdtempSync(join(tmpdir(), "patchlog-example-"));
  const path = join(folder, "job.ring");
  console.log(`The job ended with ${spawnSync(process.execPath, [script, path]).signal}.`);
  console.log("$ patchlog view job.ring --where 'row>49997'");
  const cli = fileURLToPath(new URL("../dist/cli.js", import.meta.url));
  spawnSync(process.execPath, [cli, "view", path, "--where", "row>49997"], { stdio: "inherit" });
  rmSync(folder, { recursive: true });
}
