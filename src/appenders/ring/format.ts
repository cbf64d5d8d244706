// The ring file: a header, and then frames that go round and round. docs/durability.md has the format. A frame
// proves by its checksum that it is whole, so there is no end mark to keep, and one write can store an entry.

export const RING_MAGIC = "patchlog ring\n\0\0";
const VERSION = 1;
export const RING_HEADER = 64;
const [AT_VERSION, AT_SIZE] = [16, 20];

/** No UTF-8 has these bytes, so no logged text passes for a frame. */
const FRAME_MARK = 0xff4c50ff | 0;
/** The mark, the length of the entry, the checksum, and its number. */
const FRAME_HEADER = 20;

export const frameSize = (length: number): number => FRAME_HEADER + ((length + 3) & ~3);

const mix = (sum: number, word: number): number => Math.imul(((sum << 5) | (sum >>> 27)) ^ word, 0x9e3779b1);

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
  to.setUint32(at + 4, length, true);
  to.setInt32(at + 8, sum, true);
  to.setFloat64(at + 12, number, true);
}

export function emptyRing(size: number): Buffer {
  const content = Buffer.alloc(size);
  content.write(RING_MAGIC, "latin1");
  content.writeUInt32LE(VERSION, AT_VERSION);
  content.writeUInt32LE(size, AT_SIZE);
  return content;
}

export interface Frame {
  readonly number: number;
  /** Where it starts in the file. */
  readonly at: number;
  readonly entry: Buffer;
}

export interface RingContent {
  /** Oldest first. */
  readonly frames: Frame[];
  /** The size that the file should have. */
  readonly size: number;
}

/** All the whole frames in a ring's bytes, whatever else is in them. Throws if it is no ring. */
export function parseRing(content: Buffer): RingContent {
  if (content.length < RING_HEADER || content.toString("latin1", 0, RING_MAGIC.length) !== RING_MAGIC)
    throw new Error("it is no ring file, or its header is damaged");
  const version = content.readUInt32LE(AT_VERSION);
  if (version !== VERSION) throw new Error(`it has format version ${version}, and needs a newer patchlog`);
  const view = new DataView(content.buffer, content.byteOffset, content.length);
  const frames: Frame[] = [];
  // Broken frames may overlap, and summing them all could take very long.
  let effort = 4 * content.length;
  for (let at = RING_HEADER; at + FRAME_HEADER <= content.length && effort > 0; at += 4) {
    if (view.getInt32(at, true) !== FRAME_MARK) continue;
    const [length, number] = [view.getUint32(at + 4, true), view.getFloat64(at + 12, true)];
    const end = at + frameSize(length);
    if (length > content.length || end > content.length || !Number.isSafeInteger(number)) continue;
    let sum = mix(length, number | 0);
    for (let index = at + FRAME_HEADER; index < end; index += 4) sum = mix(sum, view.getInt32(index, true));
    effort -= length;
    if (sum !== view.getInt32(at + 8, true)) continue;
    frames.push({ number, at, entry: content.subarray(at + FRAME_HEADER, at + FRAME_HEADER + length) });
    at = end - 4;
  }
  return { frames: frames.sort((a, b) => a.number - b.number), size: content.readUInt32LE(AT_SIZE) };
}
