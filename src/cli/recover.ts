import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { markedLogsIn } from "../appenders/file/markers.js";
import { realPathOf } from "../appenders/file/path.js";
import { findWaiting, recover } from "../appenders/file/recover.js";
import { escapeControls } from "../values/escape.js";
import { attempt } from "../values/thrown.js";
import { complain, print } from "./print.js";
import { parseOptions, UsageError } from "./usage.js";

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? "" : "s"}`;

/** Tells whoever reads these logs of entries that are still in a buffer beside them. */
export function warnOfBuffers(names: string[]): void {
  const logs = new Map(names.filter((name) => name !== "-").map((name) => [realPathOf(resolve(name)), name]));
  // A folder is listed once, as thousands of its files may be named.
  const folders = new Set([...logs.keys()].map(dirname));
  const marked = new Set([...folders].flatMap((folder) => attempt(() => markedLogsIn(folder)) ?? []));
  for (const [log, name] of logs) {
    const waiting = (marked.has(log) && attempt(() => findWaiting(log))) || [];
    if (waiting.length === 0) continue;
    const advice = waiting.some(({ state }) => state === "dead")
      ? "wait for recovery in a buffer beside it. To append them,"
      : "are in the buffer of a writer that cannot be seen from here. If that has died, wait a minute and";
    complain("warning", `${name}: entries that are not shown ${advice} run \`patchlog recover ${name}\`.`);
  }
}

/** `patchlog recover <files…>` */
export async function recoverCommand(args: string[]): Promise<void> {
  const { positionals } = parseOptions(args, {});
  if (positionals.length === 0) throw new UsageError("recover takes the path of a log file.");
  for (const name of positionals) {
    const { lines, running, unsure, problems } = recover(realPathOf(resolve(name)));
    if (!existsSync(name)) problems.push(`${name}: there is no such log, and no buffer of one.`);
    for (const problem of problems) complain("patchlog", problem);
    if (problems.length > 0) process.exitCode = 1;
    const notes = [
      `recovered ${count(lines, "line")}`,
      running > 0 && `left alone ${count(running, "buffer")} in use`,
      unsure > 0 &&
        `left alone ${count(unsure, "buffer")} of another container or machine, which count as in use for a minute`,
    ];
    if (existsSync(name)) print(`${escapeControls(name)}: ${notes.filter(Boolean).join("; ")}.\n`);
  }
}
