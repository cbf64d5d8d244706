// Runs probes in processes of their own.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export function probe(name, options = {}) {
  const script = join(import.meta.dirname, "probes", `${name}.js`);
  return JSON.parse(
    execFileSync(process.execPath, ["--expose-gc", script, JSON.stringify(options)], { encoding: "utf8" }),
  );
}

export async function inScratch(fn) {
  const dir = mkdtempSync(join(tmpdir(), "patchlog-bench-"));
  try {
    return await fn(dir);
  } finally {
    rmSync(dir, { recursive: true });
  }
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs all contenders in turn, `rounds` times over, and gives the median of each. */
export function medians(rounds, contenders) {
  const runs = Array.from({ length: rounds }, () => contenders.map((run) => run()));
  return contenders.map((_, index) => median(runs.map((run) => run[index])));
}
