// Other loggers' lines as entries.

import { checkLevel, checkOptions } from "../checks/options.js";
import type { Level } from "../contract/entry.js";
import { checkLog, hubOf } from "../log/adapting.js";
import { builtInLevel } from "../log/levels.js";
import type { SitedLog } from "../log/log.js";
import type { Log } from "../log/types.js";
import { atExit } from "../process/exit.js";
import { parseJson } from "../reading/json.js";
import { reviveErrors } from "../values/error-text.js";
import { freeKey, put } from "../values/fields.js";
import { MAX_ENTRY_BYTES } from "../values/limits.js";

/** Node's writable stream. Spelt out so that it compiles without Node's types too. */
type Writable = typeof globalThis extends { process: { stdout: infer Stream } }
  ? Stream
  : { write(chunk: string | Uint8Array): boolean; end(): unknown };

/** The options of `asStream`. */
export interface AsStreamOptions {
  level?: Level | undefined;
}

/** A longer line is logged in parts, so that input without a newline cannot fill the memory. */
const MAX_LINE = MAX_ENTRY_BYTES;
/** Short enough to be written whole, whatever is in it. */
const PART = MAX_LINE / 8;

function logLine(log: SitedLog, level: string, line: string): void {
  const entry = parseJson(line);
  if (!entry) {
    if (line.trim()) log.at(level, line.endsWith("\r") ? line.slice(0, -1) : line);
    return;
  }
  const { time, severity, msg, fields } = entry;
  reviveErrors(fields);
  if (entry.log !== "-") put(fields, freeKey(fields, "name"), entry.log);
  const known = hubOf(log).levels.has(entry.level) ? entry.level : builtInLevel(severity);
  if (log.$forward) log.$forward(time, known, msg, fields);
  else log.at(known, msg, fields);
}

/**
 * A writable stream for pino, bunyan, winston, morgan or a child's output. A JSON entry keeps its level, time,
 * message, error and fields. Any other line is a message at `level`, which is `info` by default.
 */
export function asStream(given: Log, options?: AsStreamOptions): Writable {
  const log = checkLog("The first argument of asStream()", given);
  const { level = "info" } = checkOptions("asStream()", options, ["level"]);
  checkLevel(hubOf(log).levels, level);
  const decoder = new TextDecoder();
  let unfinished = "";
  let cancelExit: (() => void) | undefined;

  const finish = (): void => {
    const last = unfinished + decoder.decode();
    unfinished = "";
    logLine(log, level, last);
  };
  const take = (text: string): void => {
    const lines = text.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    for (const line of lines) logLine(log, level, line);
    while (unfinished.length > MAX_LINE) {
      const end = (unfinished.codePointAt(PART - 1) as number) > 0xffff ? PART - 1 : PART;
      log.at(level, unfinished.slice(0, end));
      unfinished = unfinished.slice(end);
    }
    cancelExit?.();
    cancelExit = unfinished ? atExit(finish) : undefined;
  };
  const close = (done: () => void): void => {
    cancelExit?.();
    finish();
    done();
  };

  const stream = new (process.getBuiltinModule("node:stream").Writable)({
    decodeStrings: false,
    write(chunk: string | Uint8Array, _, done) {
      // First, so that what an output writes here meanwhile is a nested call, which has a limit. Else it would be queued.
      done();
      take(typeof chunk === "string" ? chunk : decoder.decode(chunk, { stream: true }));
    },
    final: close,
    destroy: (error, done) => close(() => done(error)),
  });
  return stream as Writable;
}
