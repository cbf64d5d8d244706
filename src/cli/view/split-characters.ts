// A container runtime cuts a long line into parts by bytes, and so may cut through a character. Before anything is
// decoded, the start of such a character is moved to the next part of the same stream.

import { isUtf8 } from "node:buffer";

/** These look at bytes, each as one character. */
const PART = /^\d{4}-\d\d-\d\dT\S+ (stdout|stderr) ([PF])(?::\S*)? /;
const UNFINISHED = /(?:[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})(?=\r?$)/;
/** A line's start is kept for this far, which is enough for `PART`. */
const HEAD = 128;
const NEWLINE = 0x0a;

/** Where the character that `bytes` end in the middle of begins, or else their length. */
function endOfWhole(bytes: Buffer): number {
  const cut = UNFINISHED.exec(bytes.toString("latin1", Math.max(0, bytes.length - 4)));
  return cut ? bytes.length - (cut.input.length - cut.index) : bytes.length;
}

export class CharacterMender {
  /** The start of the line that the last chunk ended in. */
  #head = "";
  /** The unfinished character that it ended in. What comes next shows whether that was cut. */
  #held: Buffer = Buffer.alloc(0);
  /** By stream, the start of a character that waits for its next part. */
  readonly #starts = new Map<string, string>();

  push(chunk: Uint8Array): Buffer {
    const given = Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    const all = this.#held.length > 0 ? Buffer.concat([this.#held, given]) : given;
    const isSound = this.#starts.size === 0 && isUtf8(all.subarray(0, endOfWhole(all)));
    const mended = isSound ? all : this.#mend(all);
    const bytes = mended.subarray(0, endOfWhole(mended));
    this.#held = mended.subarray(bytes.length);
    const start = bytes.lastIndexOf(NEWLINE) + 1;
    const head = (start > 0 ? "" : this.#head) + bytes.toString("latin1", start, start + HEAD);
    this.#head = PART.exec(head)?.[0] ?? head.slice(0, HEAD);
    return bytes;
  }

  /** What is left when the input has ended. */
  end(): Buffer {
    return this.#held;
  }

  #mend(bytes: Buffer): Buffer {
    const lines = (this.#head + bytes.toString("latin1")).split("\n");
    const mended = lines.map((line, index) => this.#mendLine(line, index < lines.length - 1));
    return Buffer.from(mended.join("\n").slice(this.#head.length), "latin1");
  }

  #mendLine(line: string, hasEnded: boolean): string {
    const [prefix, stream = "", tag] = PART.exec(line) ?? [];
    if (!prefix) return line;
    const whole = prefix + (this.#starts.get(stream) ?? "") + line.slice(prefix.length);
    this.#starts.delete(stream);
    const cut = hasEnded && tag === "P" ? UNFINISHED.exec(whole.slice(-4)) : null;
    if (!cut) return whole;
    this.#starts.set(stream, cut[0]);
    return whole.slice(0, cut.index - cut.input.length);
  }
}
