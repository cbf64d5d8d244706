import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { bareManager } from "./manager.js";
import { linesOf } from "./project.js";

/** The archives of `app.log` in name order, and then the file itself. */
export function logFiles(dir) {
  const names = readdirSync(dir).filter((name) => name.startsWith("app.log"));
  return [
    ...names.filter((name) => name !== "app.log").sort(),
    ...names.filter((name) => name === "app.log"),
  ];
}

export function readLines(dir, name) {
  const bytes = readFileSync(join(dir, name));
  return linesOf(String(name.endsWith(".gz") ? gunzipSync(bytes) : bytes));
}

export const allLines = (dir) => logFiles(dir).flatMap((name) => readLines(dir, name));
export const hiddenFiles = (dir) => readdirSync(dir).filter((name) => name.startsWith("."));
export const numbered = (count, prefix = "") => Array.from({ length: count }, (_, n) => `${prefix}${n}`);

/** A manager that sends every log to these outputs, named out0, out1 and so on. */
export function logTo(...outputs) {
  const manager = bareManager();
  for (const [index, output] of outputs.entries()) manager.appender(`out${index}`, output).connect("*");
  return { ...manager, log: manager.getLog("app") };
}

/** The start of a program that has `log` writing its messages to an output, given as source text. */
export const programWith = (output) => `
  import { appender, flush, flushLogCache, getLog, onError, shutdown, stats, toConsole, toFile } from "patchlog";
  import fs from "node:fs";
  const output = ${output};
  appender("out", output).connect("*");
  flushLogCache();
  const log = getLog("app");
  const say = (value) => fs.writeSync(2, JSON.stringify(value) + "\\n");
  const turn = () => new Promise(setImmediate);
  // Blocks, with the event loop stopped, until the test writes a byte.
  const pause = () => { say("paused"); fs.readSync(0, Buffer.alloc(1)); };
`;

export const fileProgram = (options) =>
  programWith(`toFile("app.log", ${JSON.stringify({ format: "{msg}", ...options })})`);
