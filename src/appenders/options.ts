// Options that several outputs share.

import { checkLevel, checkMs, checkOptions, checkSize, expect, type Size } from "../checks/options.js";
import type { Level } from "../contract/entry.js";
import type { Format } from "../formats/options.js";
import { sharedHub } from "../log/hub.js";
import { isRecord } from "../values/kinds.js";

/** `true` batches up to 64 KiB until the end of the event-loop turn. An object changes those bounds. */
export type BufferOption = boolean | { bytes?: Size | undefined; ms?: number | undefined };

/** The options of `toConsole`. */
export interface ConsoleOptions {
  /** `"pretty"` by default. */
  format?: Format | undefined;
  /** The level from which entries go to standard error. By default all go to standard output. */
  stderr?: Level | number | undefined;
  buffer?: BufferOption | undefined;
}

export interface Batching {
  /** 0 for none. */
  readonly bytes: number;
  /** How long an entry may wait. Without it, until the end of the turn. */
  readonly ms?: number | undefined;
}

export function checkBuffer(owner: string, buffer: BufferOption = false): Batching {
  if (buffer === false) return { bytes: 0 };
  const what = `the buffer of ${owner}`;
  expect(
    buffer === true || isRecord(buffer),
    `The buffer of ${owner}`,
    "true, false or { bytes, ms }",
    buffer,
  );
  const { bytes = "64KiB", ms } = checkOptions(what, buffer === true ? {} : buffer, ["bytes", "ms"]);
  return {
    bytes: checkSize(`The bytes of ${what}`, bytes),
    ms: ms === undefined ? undefined : checkMs(`The ms of ${what}`, ms),
  };
}

/** Outputs belong to no manager, so they know the default manager's levels, and take a severity as well. */
export function severityOf(what: string, level: unknown): number {
  if (Number.isFinite(level)) return level as number;
  expect(typeof level === "string", what, 'a level such as "warn"', level);
  return checkLevel(sharedHub().levels, level, " Give a level of an isolated manager as its severity.");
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
