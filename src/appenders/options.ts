// Options that several outputs share.

import {
  checkBoolean,
  checkInteger,
  checkMs,
  checkOptions,
  checkSize,
  expect,
  type Size,
} from "../checks/options.js";
import type { Threshold } from "../contract/entry.js";
import type { Format } from "../formats/options.js";
import { severityOf } from "../log/threshold.js";
import { isRecord } from "../values/kinds.js";

/** `true` batches up to 64 KiB until the end of the event-loop turn. An object changes those bounds. */
export type BufferOption = boolean | { bytes?: Size | undefined; ms?: number | undefined };

/** With `mapped`, the buffer is a file mapped into memory, and survives `kill -9`. That needs the package koffi. */
export type FileBufferOption =
  boolean | { bytes?: Size | undefined; ms?: number | undefined; mapped?: boolean | undefined };

/** The options of `toConsole`. */
export interface ConsoleOptions {
  /** `"pretty"` by default. */
  format?: Format | undefined;
  /** The level from which entries go to standard error. By default all go to standard output. */
  stderr?: Threshold | number | undefined;
  buffer?: BufferOption | undefined;
}

export interface Batching {
  /** 0 for none. */
  readonly bytes: number;
  /** How long an entry may wait. Without it, until the end of the turn. */
  readonly ms?: number | undefined;
  readonly mapped?: boolean;
}

export function checkBuffer(owner: string, buffer: FileBufferOption = false, mayMap = false): Batching {
  if (buffer === false) return { bytes: 0 };
  const what = `the buffer of ${owner}`;
  expect(
    buffer === true || isRecord(buffer),
    `The buffer of ${owner}`,
    "true, false or { bytes, ms }",
    buffer,
  );
  const known = mayMap ? (["bytes", "ms", "mapped"] as const) : (["bytes", "ms"] as const);
  const { bytes = "64KiB", ms, mapped = false } = checkOptions(what, buffer === true ? {} : buffer, known);
  const size = checkSize(`The bytes of ${what}`, bytes);
  return {
    mapped: checkBoolean(`The mapped of ${what}`, mapped),
    bytes: mapped ? checkInteger(`The bytes of ${what}`, size, 1, 1 << 30) : size,
    ms: ms === undefined ? undefined : checkMs(`The ms of ${what}`, ms),
  };
}

/** The options of `toConsole`, which are the same on every platform. */
export function checkConsole(options: ConsoleOptions | undefined): {
  format: Format;
  batching: Batching;
  stderrFrom: number;
} {
  const {
    format = "pretty",
    stderr,
    buffer,
  } = checkOptions("toConsole()", options, ["format", "stderr", "buffer"]);
  return {
    format,
    batching: checkBuffer("toConsole()", buffer),
    stderrFrom: stderr === undefined ? Infinity : severityOf("The stderr of toConsole()", stderr),
  };
}
