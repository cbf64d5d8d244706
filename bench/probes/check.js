// Runs `patchlog check` on so many rules of some shapes, in which N stands for a number.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const { rules: length, shapes = ["tenantN.*", "zoneN.*.db", "*.userN"] } = JSON.parse(process.argv[2]);
const rules = Array.from({ length }, (_, n) => ({
  logs: shapes[n % shapes.length].replaceAll("N", n),
  connect: "out",
  level: n % 2 ? "warn" : "debug",
}));
const folder = mkdtempSync(join(tmpdir(), "patchlog-bench-"));
const file = join(folder, "logging.json");
writeFileSync(file, JSON.stringify({ appenders: { out: { type: "console" } }, rules }));
const command = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));

try {
  const start = performance.now();
  execFileSync(process.execPath, [command, "check", "--strict", file]);
  console.log(JSON.stringify({ ms: performance.now() - start }));
} finally {
  rmSync(folder, { recursive: true });
}
