// Runs probes in processes of their own, in turn, and checks what they wrote.
import { equal, ok } from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SHAPES } from "./shapes.js";

export function probe(name, options = {}, flags = []) {
  const script = join(import.meta.dirname, "probes", `${name}.js`);
  return JSON.parse(
    execFileSync(process.execPath, [...flags, script, JSON.stringify(options)], { encoding: "utf8" }),
  );
}

export function inScratch(fn) {
  const dir = mkdtempSync(join(tmpdir(), "patchlog-bench-"));
  try {
    return fn(dir);
  } finally {
    rmSync(dir, { recursive: true });
  }
}

/** Counts every line, and parses and compares every hundredth and the last. */
function verify(dir, { logger, shape, count, site }) {
  // Archives sort in time order, and after the live file.
  const [live, ...archives] = readdirSync(dir).sort();
  const bytes = Buffer.concat([...archives, live].map((name) => readFileSync(join(dir, name))));
  let n = 0;
  for (let start = 0; start < bytes.length; n++) {
    const end = bytes.indexOf(0x0a, start);
    ok(end > start, `${logger} left an empty or unfinished line`);
    if (logger !== "floor" && (n % 100 === 0 || n === count - 1)) {
      const line = JSON.stringify(JSON.parse(bytes.toString("utf8", start, end)));
      const expected = [...SHAPES[shape].expect(n), ...(site ? ['"site":{"file":'] : [])];
      for (const text of expected) ok(line.includes(text), `${logger} wrote no ${text} in ${line}`);
    }
    start = end + 1;
  }
  equal(n, count, `${logger} wrote ${n} of ${count} lines`);
}

/** Entries per second into a file, verified. */
export const throughput = (options) =>
  inScratch((dir) => {
    const { rate, count } = probe("throughput", { ...options, path: join(dir, "out.log") });
    if (!options.discard) verify(dir, { ...options, count });
    return rate;
  });

/** Runs all contenders in turn, `rounds` times over, and gives the median of each. */
export function medians(rounds, contenders) {
  const runs = Array.from({ length: rounds }, () => contenders.map((run) => run()));
  return contenders.map((_, index) => runs.map((run) => run[index]).sort((a, b) => a - b)[rounds >> 1]);
}
