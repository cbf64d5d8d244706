// A reusable buffer that formats write UTF-8 into, so that an entry makes no intermediate strings.

import type { Fields } from "../../contract/entry.js";
import type { Censor } from "../../log/layers.js";
import { errorFields } from "../../values/errors.js";
import type { Trail } from "../../values/fields.js";
import { MAX_ENTRY_BYTES } from "../../values/limits.js";
import { decode, encodeInto } from "./utf8.js";

/**
 * Text that was encoded once, as 8-byte words with the byte length last. Copying doubles is the fastest
 * way to move a few bytes in JavaScript. None can be a NaN, whose bits might change on the way, because
 * that needs a 0x7f or 0xff byte: the first is always escaped, and the second is not UTF-8.
 */
export type Piece = readonly number[];

const INITIAL_BYTES = 4096;
const RETAINED_BYTES = 256 * 1024;

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export class Bytes {
  array: Uint8Array;
  view: DataView;
  length = 0;
  /** The position past which values are cut. */
  limit = MAX_ENTRY_BYTES;
  /** The objects being written, outermost first. */
  readonly ancestors: object[] = [];
  /** The redaction to apply to what is being written, and the keys that lead there. */
  censor: Censor | undefined = undefined;
  readonly trail: Trail = [];
  /** How the format at work shows an error. */
  errorFields: (error: object) => Fields = errorFields;

  readonly #home: Uint8Array | undefined;

  /** Given memory, it writes there for as long as that is enough, and goes back there when it is cleared. */
  constructor(start: number | Uint8Array = INITIAL_BYTES) {
    this.#home = typeof start === "number" ? undefined : start;
    this.array = this.#home ?? new Uint8Array(start as number);
    this.view = viewOf(this.array);
  }

  /** Sets the size limit for an entry that starts here. */
  beginEntry(maxBytes = MAX_ENTRY_BYTES): void {
    this.limit = this.length + maxBytes + 1;
    this.censor = undefined;
  }

  /** Whether the limit has been reached. Writers then cut what is left short, only to come to an end. */
  get isFull(): boolean {
    return this.length >= this.limit;
  }

  /** Makes room for `size` more bytes. */
  reserve(size: number): void {
    if (this.length + size > this.array.length) this.#resize(2 * (this.length + size));
  }

  /** Empties the buffer, and gives back the memory that an unusually large entry took. */
  clear(): void {
    this.length = 0;
    if (this.#home) {
      if (this.array !== this.#home) this.#use(this.#home);
    } else if (this.array.length > RETAINED_BYTES) {
      this.#resize(INITIAL_BYTES);
    }
  }

  byte(code: number): void {
    this.reserve(1);
    this.array[this.length++] = code;
  }

  piece(piece: Piece): void {
    const words = piece.length - 1;
    this.reserve(words * 8);
    const { view, length } = this;
    for (let index = 0; index < words; index++)
      view.setFloat64(length + index * 8, piece[index] as number, true);
    this.length = length + ((piece[words] as number) | 0);
  }

  /** Writes short text that is known to be safe ASCII. */
  ascii(text: string): void {
    this.reserve(text.length);
    const { array, length } = this;
    for (let index = 0; index < text.length; index++) array[length + index] = text.charCodeAt(index);
    this.length = length + text.length;
  }

  /** Writes text as it is, up to the limit. False if it was cut. */
  utf8(text: string): boolean {
    const room = Math.max(0, Math.min(text.length * 3, this.limit - this.length));
    this.reserve(room);
    const { read, written } = encodeInto(text, this.array.subarray(this.length, this.length + room));
    this.length += written;
    return read === text.length;
  }

  /** Writes a finite number as JSON would. */
  number(value: number): void {
    if ((value | 0) === value && value >= 0) this.#digits(value);
    else this.#otherNumber(value);
  }

  /** Prices and durations have few decimals, and asking the engine for their text takes longer than a whole field. */
  #otherNumber(value: number): void {
    const thousandths = Math.round(value * 1000);
    if (thousandths / 1000 !== value || value < 0 || value >= 2 ** 31) {
      this.ascii(`${value}`);
      return;
    }
    const whole = value | 0;
    this.#digits(whole);
    // With a 1 in front, to keep the zeros that the decimals start with. The point then takes its place.
    const point = this.length;
    this.#digits((1000 + thousandths - whole * 1000) | 0);
    this.array[point] = 0x2e;
    while (this.array[this.length - 1] === 0x30) this.length--;
  }

  #digits(value: number): void {
    let digits = 1;
    for (let next = 10; digits < 10 && next <= value; next = (next * 10) | 0) digits++;
    this.reserve(digits);
    const { array, length } = this;
    for (let at = length + digits - 1, rest = value >>> 0; at >= length; at--) {
      const higher = (rest / 10) >>> 0;
      array[at] = 48 + rest - higher * 10;
      rest = higher;
    }
    this.length = length + digits;
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.array.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** What has been written since `start`, as a piece. */
  pieceFrom(start: number): Piece {
    const end = this.length;
    this.ascii("        ");
    const words: number[] = [];
    for (let at = start; at < end; at += 8) words.push(this.view.getFloat64(at, true));
    words.push(end - start);
    this.length = end;
    return words;
  }

  toString(): string {
    return decode(this.array.subarray(0, this.length));
  }

  #resize(size: number): void {
    const array = new Uint8Array(size);
    array.set(this.array.subarray(0, this.length));
    this.#use(array);
  }

  #use(array: Uint8Array): void {
    this.array = array;
    this.view = viewOf(array);
  }
}

const scratch = new Bytes();

/** Encodes text that holds no control character other than a newline. */
export function toPiece(text: string): Piece {
  scratch.clear();
  scratch.utf8(text);
  return scratch.pieceFrom(0);
}
