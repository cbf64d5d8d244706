// Finds the whole frames of a ring, whatever else is in it. It sees the file through a window, and keeps only where
// the runs of frames are, so a large ring takes no more memory than a small one.

import { fstatSync, readSync } from "node:fs";
import { viewOf } from "../../formats/bytes/bytes.js";
import { PIECE_BYTES } from "../file/blocks.js";
import {
  AT_LENGTH,
  AT_NUMBER,
  AT_SUM,
  FRAME_HEADER,
  FRAME_MARK,
  frameSize,
  mix,
  RING_HEADER,
  sizeIn,
} from "./format.js";

export interface Frame {
  readonly number: number;
  /** Where it starts and ends in the file. */
  readonly at: number;
  readonly end: number;
  /** That of its entry. */
  readonly length: number;
}

/** Frames that follow one another, in the file and by their numbers. A ring that has gone round has two runs. */
export interface Run {
  readonly at: number;
  end: number;
  readonly first: number;
  last: number;
}

export class RingReader {
  /** The size that the file should have, and the one that it has. */
  readonly size: number;
  readonly length: number;
  readonly #fd: number;
  readonly #window: Buffer;
  readonly #view: DataView;
  #from = 0;
  #to = 0;

  /** Throws if it is no ring. A file that fits in the window is read once, and so seen as it was at one moment. */
  constructor(fd: number, windowBytes = PIECE_BYTES) {
    this.#fd = fd;
    this.length = fstatSync(fd).size;
    this.#window = Buffer.alloc(Math.min(windowBytes, this.length));
    this.#view = viewOf(this.#window);
    this.size = sizeIn(this.bytes(0, Math.min(RING_HEADER, this.length)));
  }

  /** A stretch of the file, which is good until the next call. */
  bytes(at: number, length: number): Buffer {
    if (length > this.#window.length) return this.#fill(Buffer.alloc(length), at);
    const offset = this.#show(at, length);
    return this.#window.subarray(offset, offset + length);
  }

  entryOf({ at, length }: Frame): Buffer {
    return this.bytes(at + FRAME_HEADER, length);
  }

  /** The whole frames in a stretch, in the order of the file. */
  *frames(from = RING_HEADER, to = this.length): Generator<Frame> {
    // Broken frames may overlap, and summing them all could take very long.
    let effort = 4 * this.length;
    for (let at = this.#nextMark(from, to); at < to && effort > 0; ) {
      const offset = this.#show(at, FRAME_HEADER);
      const length = this.#view.getUint32(offset + AT_LENGTH, true);
      const number = this.#view.getFloat64(offset + AT_NUMBER, true);
      const sum = this.#view.getInt32(offset + AT_SUM, true);
      const frame = { number, at, end: at + frameSize(length), length };
      const fits = length < to && frame.end <= to && Number.isSafeInteger(number);
      if (fits) effort -= length;
      const isWhole = fits && this.#sumOf(frame) === sum;
      if (isWhole) yield frame;
      at = this.#nextMark(isWhole ? frame.end : at + 4, to);
    }
  }

  /** Oldest first. */
  runs(): Run[] {
    const runs: Run[] = [];
    let run: Run | undefined;
    for (const { number, at, end } of this.frames()) {
      if (run?.end === at && run.last + 1 === number) {
        run.end = end;
        run.last = number;
      } else {
        run = { at, end, first: number, last: number };
        runs.push(run);
      }
    }
    return runs.sort((a, b) => a.first - b.first);
  }

  /** Where the next frame may start, or `to`. */
  #nextMark(from: number, to: number): number {
    for (let at = from; at + FRAME_HEADER <= to; at += 4)
      if (this.#view.getInt32(this.#show(at, 4), true) === FRAME_MARK) return at;
    return to;
  }

  #sumOf({ number, at, end, length }: Frame): number {
    // With all of it in the window, the entry that is given out is the one that was summed.
    if (end - at <= this.#window.length) this.#show(at, end - at);
    let sum = mix(length, number | 0);
    for (let word = at + FRAME_HEADER; word < end; word += 4)
      sum = mix(sum, this.#view.getInt32(this.#show(word, 4), true));
    return sum;
  }

  /** Moves the window if it lacks these bytes, and says where in it they are. */
  #show(at: number, length: number): number {
    if (at < this.#from || at + length > this.#to) {
      this.#fill(this.#window, at);
      this.#from = at;
      this.#to = at + this.#window.length;
    }
    return at - this.#from;
  }

  /** What lies beyond the end of the file reads as zeros. */
  #fill(buffer: Buffer, position: number): Buffer {
    for (let at = 0; at < buffer.length; ) {
      const read = readSync(this.#fd, buffer, at, buffer.length - at, position + at);
      if (read === 0) return buffer.fill(0, at);
      at += read;
    }
    return buffer;
  }
}
