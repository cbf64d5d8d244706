// Finds out how much of a batch reached the log before its writer was killed.

import { closeSync, fstatSync, openSync, readdirSync, readFileSync, readSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { attempt } from "../../values/thrown.js";
import { listArchives } from "./archives.js";
import { writeAt } from "./blocks.js";
import type { Position } from "./live-file.js";
import { inodeAt } from "./open-file.js";

const NEWLINE = 0x0a;
/** Other writers may have appended this much between the note and the write. */
const WINDOW = 16 << 20;
/** So many bytes at the start of a line are the same in all lines of a format, such as `{"time":`. */
const SIGNATURE = 8;
/** A file's time comes from a coarse clock. */
const CLOCK_LAG_MS = 20;

export interface Interrupted extends Position {
  readonly batch: Buffer;
  readonly time: number;
}

interface Match {
  /** Where it starts in the text. */
  readonly at: number;
  readonly length: number;
}

/** The longest start of `batch` that stands at the start of a line of `text`, or after another's torn line. */
function bestMatch(text: Buffer, batch: Buffer): Match {
  const whole = text.indexOf(batch);
  if (whole >= 0) return { at: whole, length: batch.length };
  let best: Match = { at: 0, length: 0 };
  const consider = (at: number): number => {
    let length = 0;
    while (length < batch.length && text[at + length] === batch[length]) length++;
    // Of equal ones the last, which may be the end of the file.
    if (length >= best.length) best = { at, length };
    return length;
  };
  const afterTorn = text.indexOf(batch.subarray(0, batch.indexOf(NEWLINE) + 1));
  if (afterTorn >= 0) consider(afterTorn);
  for (let at = 0; at < text.length; )
    at = text.indexOf(NEWLINE, at + Math.max(consider(at) - 1, 0)) + 1 || text.length;
  return best;
}

/** How many of the matching bytes after the `whole` lines are a torn line of ours, and not the start of another's line. */
function tornLength(text: Buffer, batch: Buffer, { at, length }: Match, whole: number): number {
  if (text[at + length] === NEWLINE) return whole > 0 || batch[0] === 0x7b ? length - whole : 0;
  const signature = batch.subarray(0, SIGNATURE);
  // The next writer's line follows at once, and its first bytes may happen to match too.
  for (let end = length; end > whole && end >= length - SIGNATURE; end--)
    if (text.subarray(at + end, at + end + SIGNATURE).equals(signature)) return end - whole;
  return 0;
}

const wholeLinesIn = (batch: Buffer, length: number): number =>
  batch.subarray(0, length).lastIndexOf(NEWLINE) + 1;

/** How many bytes of the batch the file has. A torn line that cannot be finished is overwritten with empty lines. */
function settleIn(path: string, isLive: boolean, { batch, size }: Interrupted): number {
  const fd = openSync(path, "r+");
  try {
    const left = Math.max(fstatSync(fd).size - size, 0);
    const buffer = Buffer.alloc(Math.min(left, WINDOW + batch.length));
    const text = buffer.subarray(0, readSync(fd, buffer, 0, buffer.length, size));
    const match = bestMatch(text, batch);
    const isAtEnd = match.at + match.length === left;
    if (isAtEnd && isLive) return match.length;
    const whole = wholeLinesIn(batch, match.length);
    const torn = isAtEnd ? match.length - whole : tornLength(text, batch, match, whole);
    writeAt(fd, Buffer.alloc(torn, NEWLINE), size + match.at + whole);
    return whole;
  } finally {
    closeSync(fd);
  }
}

/** How many bytes of the batch need not be appended again. The log may have been rotated since, and compressed. */
export function countWritten(log: string, interrupted: Interrupted): number {
  const { batch, inode, size, time } = interrupted;
  const siblings = (): string[] => readdirSync(dirname(log)).map((name) => join(dirname(log), name));
  const isIt = (path: string): boolean => attempt(() => inodeAt(path)) === inode && !path.endsWith(".gz");
  const path = isIt(log) ? log : siblings().find(isIt);
  const found = path ? (attempt(() => settleIn(path, path === log, interrupted)) ?? 0) : 0;
  if (found > 0) return found;
  // Compressing frees the inode, which another file may have by now. It keeps the time of the last write.
  const archives = listArchives(log).filter(
    ({ path, compressed }) =>
      compressed && (attempt(() => statSync(path).mtimeMs) ?? 0) >= time - CLOCK_LAG_MS,
  );
  const lengths = archives.slice(0, 8).map(({ path }) => {
    const text = attempt(() => process.getBuiltinModule("node:zlib").gunzipSync(readFileSync(path)));
    return text ? wholeLinesIn(batch, bestMatch(text.subarray(size), batch).length) : 0;
  });
  return Math.max(0, ...lengths);
}
