// Other loggers' lines as entries.

import { checkLevel, checkOptions } from "../checks/options.js";
import type { Level } from "../contract/entry.js";
import { checkLog, hubOf } from "../log/adapting.js";
import type { SitedLog } from "../log/log.js";
import type { Log } from "../log/types.js";
import { atExit } from "../process/exit.js";
import { MAX_ENTRY_BYTES } from "../values/limits.js";
import { attempt } from "../values/thrown.js";
import { withoutColours } from "./colours.js";
import { type Labels, readLine } from "./foreign-line.js";
import { adoptLevel } from "./pino/levels.js";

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

/** What pino tells the stream that it is given. */
interface PinoMessage {
  readonly code?: string;
  readonly config?: { readonly levels?: { readonly values?: Record<string, number> } };
}

function logLine(log: SitedLog, otherwise: string, text: string, labels: Labels): void {
  const line = readLine(hubOf(log), text, labels);
  if (!line) return;
  const { time, level = otherwise, msg, fields } = line;
  if (log.$forward) log.$forward(time, level, msg, fields);
  else log.at(level, msg, fields);
}

/**
 * A writable stream for pino, bunyan, winston, morgan or a child's output. A JSON entry keeps its level, time,
 * message, error and fields, and winston's text keeps its level. Any other line is a message at `level`, which is
 * `info` by default. Colour codes are left out.
 */
export function asStream(given: Log, options?: AsStreamOptions): Writable {
  const log = checkLog("The first argument of asStream()", given);
  const { level = "info" } = checkOptions("asStream()", options, ["level"]);
  checkLevel(hubOf(log).levels, level);
  const decoder = new TextDecoder();
  const labels = new Map<number, string>();
  let unfinished = "";
  let cancelExit: (() => void) | undefined;

  const finish = (): void => {
    const last = unfinished + decoder.decode();
    unfinished = "";
    logLine(log, level, last, labels);
  };
  const take = (text: string): void => {
    const lines = text.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    for (const line of lines) logLine(log, level, line, labels);
    while (unfinished.length > MAX_LINE) {
      const end = (unfinished.codePointAt(PART - 1) as number) > 0xffff ? PART - 1 : PART;
      log.at(level, withoutColours(unfinished.slice(0, end)));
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
  stream.on("message", (message: PinoMessage | undefined) => {
    if (message?.code !== "PINO_CONFIG") return;
    for (const [name, number] of Object.entries(message.config?.levels?.values ?? {})) {
      labels.set(number, name);
      // A level that cannot have this name here goes by its number.
      attempt(() => adoptLevel(hubOf(log), name, number));
    }
  });
  return stream as Writable;
}
