// The ring file: a header, and then frames that go round and round. docs/architecture.md has the format. A frame
// proves by its checksum that it is whole, so there is no end mark to keep, and one write can store an entry.

import { Refusal } from "../file/retry.js";

export const RING_MAGIC = "patchlog ring\n\0\0";
const VERSION = 1;
export const RING_HEADER = 64;
const [AT_VERSION, AT_SIZE] = [16, 20];

/** No UTF-8 has these bytes, so no logged text passes for a frame. */
export const FRAME_MARK = 0xff4c50ff | 0;
/** The mark, the length of the entry, the checksum, and its number. */
export const FRAME_HEADER = 20;
export const [AT_LENGTH, AT_SUM, AT_NUMBER] = [4, 8, 12];

export const frameSize = (length: number): number => FRAME_HEADER + ((length + 3) & ~3);

export const mix = (sum: number, word: number): number =>
  Math.imul(((sum << 5) | (sum >>> 27)) ^ word, 0x9e3779b1);

/** Stores `length` bytes of `from` as a frame. They are summed as they are copied, a word at a time. */
export function writeFrame(
  to: DataView,
  at: number,
  number: number,
  from: DataView,
  offset: number,
  length: number,
): void {
  let sum = mix(length, number | 0);
  let index = 0;
  for (; index + 4 <= length; index += 4) {
    const word = from.getInt32(offset + index, true);
    to.setInt32(at + FRAME_HEADER + index, word, true);
    sum = mix(sum, word);
  }
  if (index < length) {
    let word = 0;
    for (let last = length - 1; last >= index; last--) word = (word << 8) | from.getUint8(offset + last);
    to.setInt32(at + FRAME_HEADER + index, word, true);
    sum = mix(sum, word);
  }
  to.setInt32(at, FRAME_MARK, true);
  to.setUint32(at + AT_LENGTH, length, true);
  to.setInt32(at + AT_SUM, sum, true);
  to.setFloat64(at + AT_NUMBER, number, true);
}

export function ringHeader(size: number): Buffer {
  const header = Buffer.alloc(RING_HEADER);
  header.write(RING_MAGIC, "latin1");
  header.writeUInt32LE(VERSION, AT_VERSION);
  header.writeUInt32LE(size, AT_SIZE);
  return header;
}

/** The size that a ring with this header should have. Throws if it is no ring. */
export function sizeIn(header: Buffer): number {
  if (header.length < RING_HEADER || header.toString("latin1", 0, RING_MAGIC.length) !== RING_MAGIC)
    throw new Refusal("it is no ring file, or its header is damaged");
  const version = header.readUInt32LE(AT_VERSION);
  // No refusal: after a rollback the path is still right, and the service must start.
  if (version !== VERSION) throw new Error(`it has format version ${version}, and needs a newer patchlog`);
  return header.readUInt32LE(AT_SIZE);
}
