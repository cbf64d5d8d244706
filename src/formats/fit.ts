// Makes an entry that is too large fit, by writing ever smaller copies of it. Copying cuts the largest values
// first, and knows nothing of the format, so this serves them all.

import type { Entry } from "../contract/entry.js";
import { isInLayers, plain } from "../log/layers.js";
import { cut, TRUNCATED } from "../values/limits.js";
import { copyEntry } from "../values/snapshot.js";
import type { Bytes } from "./bytes/bytes.js";

/** A copy's size is an estimate. A try may run so many times over the limit, to learn how far off that is. */
const OVERRUN = 4;
const LEAST_ROOM = 8;
const SHORT_NAME = 32;

export type Encode = (entry: Entry, out: Bytes) => void;

function writeSmaller(encode: Encode, entry: Entry, out: Bytes, maxBytes: number): void {
  const start = out.length;
  /** The bytes that a version of the entry takes. If they are too many, they are taken back. */
  const write = (version: Entry): number => {
    out.beginEntry(maxBytes * OVERRUN);
    encode(version, out);
    const size = out.isFull ? maxBytes * OVERRUN : out.length - start;
    if (size > maxBytes) out.length = start;
    return size;
  };
  const copy = copyEntry(entry, { room: maxBytes });
  for (let room = maxBytes; room >= LEAST_ROOM; ) {
    const size = write(room === maxBytes ? copy : copyEntry(copy, { room }));
    if (size <= maxBytes) return;
    room = Math.floor(((room * maxBytes) / size) * 0.85);
  }
  const bare = { ...copy, fields: {}, site: undefined };
  for (let length = SHORT_NAME; length >= 1; length >>= 1) {
    const [log, level] = [cut(bare.log, length), cut(bare.level, Math.max(length, 8))];
    if (write({ ...bare, log, level, msg: bare.msg.slice(0, length) + TRUNCATED }) <= maxBytes) return;
  }
  throw new RangeError(`even without its fields, the entry does not fit in ${maxBytes} bytes`);
}

/** Appends an entry in at most `maxBytes`. */
export function writeWithin(encode: Encode, entry: Entry, out: Bytes, maxBytes: number): void {
  const start = out.length;
  out.beginEntry(maxBytes);
  encode(entry, out);
  if (!out.isFull) return;
  out.length = start;
  // An entry in layers is also given up when redaction needs it plain, and may then well fit.
  if (isInLayers(entry) && entry.censor) writeWithin(encode, plain(entry), out, maxBytes);
  else writeSmaller(encode, plain(entry), out, maxBytes);
}
