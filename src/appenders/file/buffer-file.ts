// The file behind `buffer: { mapped: true }`. docs/architecture.md has its format.

import type { Bytes } from "../../formats/bytes/bytes.js";
import { attempt } from "../../values/thrown.js";
import type { Journal } from "../line-writer.js";
import { checkRoom, writeAt, writeZeros } from "./blocks.js";
import { watchForDeletion } from "./deletion.js";
import { Hold } from "./holds.js";
import type { Position } from "./live-file.js";
import { mapFile } from "./mapping.js";

export const BUFFER_MAGIC = "patchlog buffer\n";
export const BUFFER_VERSION = 1;
export const BUFFER_HEADER = 64;

/** Where the header's fields are. `inode`, `size` and `time` have 64 bits, and the others 32. */
export const AT = { version: 16, start: 20, end: 24, writingTo: 28, inode: 32, size: 40, time: 48, mode: 56 };

/** Room for the entry that fills the buffer. One that needs more is written to the file beyond the mapping. */
const SLACK = 16 * 1024;

/** Notes in a header that the entries up to `end` are about to be appended to the log, which is now at `position`. */
export function noteWrite(header: DataView, end: number, { inode, size }: Position): void {
  header.setBigUint64(AT.inode, inode, true);
  header.setFloat64(AT.size, size, true);
  header.setFloat64(AT.time, Date.now(), true);
  header.setUint32(AT.writingTo, end, true);
}

/** Each step ends in one aligned store, so that the file makes sense wherever the process is killed. */
class BufferFile implements Journal {
  readonly home: Uint8Array;
  readonly #hold: Hold;
  readonly #header: DataView;
  readonly #position: () => Position;
  #unwatch: (() => void) | undefined;

  constructor(hold: Hold, mapped: Uint8Array, position: () => Position) {
    this.home = mapped.subarray(BUFFER_HEADER);
    this.#header = new DataView(mapped.buffer, mapped.byteOffset, BUFFER_HEADER);
    this.#hold = hold;
    this.#position = position;
  }

  publish({ array, length }: Bytes): void {
    if (array !== this.home) {
      const from = this.#header.getUint32(AT.end, true);
      // If the disk is full, the write to the log that follows at once says so.
      if (!attempt(() => writeAt(this.#hold.fd, array.subarray(from, length), BUFFER_HEADER + from) ?? true))
        return;
    }
    this.#header.setUint32(AT.end, length, true);
  }

  beginWrite(end: number): void {
    noteWrite(this.#header, end, this.#position());
  }

  endWrite(end: number): void {
    this.#header.setUint32(AT.start, end, true);
  }

  clear(): void {
    for (const field of [AT.end, AT.writingTo, AT.start]) this.#header.setUint32(field, 0, true);
  }

  onLost(lost: () => void): void {
    this.#unwatch = watchForDeletion(this.#hold.fd, lost);
  }

  close(): void {
    this.#unwatch?.();
    this.#hold.release();
  }
}

/** Nothing if the system will not map it. Throws if it cannot be made. `mode` is that of the log. */
export function createBufferFile(
  log: string,
  bytes: number,
  mode: number,
  position: () => Position,
): Journal | undefined {
  const header = Buffer.alloc(BUFFER_HEADER);
  header.write(BUFFER_MAGIC);
  header.writeUInt32LE(BUFFER_VERSION, AT.version);
  header.writeUInt32LE(mode, AT.mode);
  const size = BUFFER_HEADER + bytes + SLACK;
  checkRoom(log, size);
  const hold = Hold.create(log, "buffer");
  let mapped: Uint8Array | undefined;
  try {
    writeAt(hold.fd, header, 0);
    writeZeros(hold.fd, BUFFER_HEADER, size);
    mapped = mapFile(hold.path, hold.fd, size);
  } finally {
    if (!mapped) hold.release();
  }
  return mapped && new BufferFile(hold, mapped, position);
}
