// Races loggers against one another, each in a process of its own, and checks what they wrote.
import { equal, ok } from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { inScratch, median } from "./measure.js";
import { ALL_SHAPES } from "./service-shapes.js";

/** The speed of a shared machine changes from second to second. Short turns give all contenders the same mix. */
const [WARM_UP_MS, TURN_MS, TURNS] = [300, 40, 15];

/** Starts a logger. `ask` has it write, and resolves to its figures. */
export async function startLogger(options) {
  const child = fork(join(import.meta.dirname, "probes/throughput.js"), [JSON.stringify(options)]);
  const died = once(child, "exit").then(() => Promise.reject(new Error(`${options.logger} has ended`)));
  const answer = async () => (await Promise.race([once(child, "message"), died]))[0];
  await answer();
  return { ask: (request) => child.send(request) && answer(), stop: () => child.kill() };
}

/** Counts every line, and parses and compares every hundredth and the last. */
function verify(dir, { logger, shape, count, site, format }) {
  const { expect, lines = 1 } = ALL_SHAPES[shape];
  const isJson = !["text", "pretty", "logfmt"].includes(format);
  // Archives sort in time order, and after the live file.
  const [live, ...archives] = readdirSync(dir).sort();
  const bytes = Buffer.concat([...archives, live].map((name) => readFileSync(join(dir, name))));
  let n = 0;
  for (let start = 0; start < bytes.length; n++) {
    const end = bytes.indexOf(0x0a, start);
    ok(end > start, `${logger} left an empty or unfinished line`);
    if (logger !== "floor" && (n % 100 === 0 || n === count * lines - 1)) {
      const written = bytes.toString("utf8", start, end);
      const line = isJson ? JSON.stringify(JSON.parse(written)) : written;
      const all = [...expect(Math.floor(n / lines), n % lines), ...(site ? ['"site":{"file":'] : [])];
      // Other formats have the same values without JSON's keys.
      const expected = isJson ? all : all.map((text) => text.replace(/^"\w+":|"/g, ""));
      for (const text of expected) ok(line.includes(text), `${logger} wrote no ${text} in ${line}`);
    }
    start = end + 1;
  }
  equal(n, count * lines, `${logger} wrote ${n} of ${count * lines} lines`);
}

async function race(dir, contenders) {
  const runners = [];
  try {
    for (const [index, options] of contenders.entries()) {
      const folder = join(dir, String(index));
      mkdirSync(folder);
      runners.push({
        ...(await startLogger({ ...options, path: join(folder, "out.log") })),
        options,
        folder,
        ms: 0,
        entries: 0,
      });
      await runners.at(-1).ask({ ms: WARM_UP_MS });
    }
    for (let turn = 1; turn <= TURNS; turn++) {
      for (const runner of runners) {
        const { ms, entries, count } = await runner.ask({ ms: TURN_MS, last: turn === TURNS });
        Object.assign(runner, { ms: runner.ms + ms, entries: runner.entries + entries, count });
      }
    }
  } finally {
    for (const { stop } of runners) stop();
  }
  for (const { folder, options, count } of runners)
    if (!options.discard) verify(folder, { ...options, count });
  return runners.map(({ entries, ms }) => (entries * 1000) / ms);
}

/** The entries a second of each contender: the median of so many races, each with new processes. */
export async function throughputs(rounds, contenders) {
  const races = [];
  while (races.length < rounds) races.push(await inScratch((dir) => race(dir, contenders)));
  return contenders.map((_, index) => median(races.map((rates) => rates[index])));
}
