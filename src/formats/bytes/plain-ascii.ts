// Copies a string that needs no escape in any format. One that was put together, as by a template literal, is slow to
// read a character at a time, so the engine encodes it, and its bytes are then tested and moved four at a time.

import { type Bytes, viewOf } from "./bytes.js";
import { encodeInto } from "./utf8.js";

/** For a shorter one, the call into the engine costs more than it saves. */
export const MIN_PLAIN = 32;
export const MAX_PLAIN = 2048;

const scratch = new Uint8Array(MAX_PLAIN + 4);
const words = viewOf(scratch);

/** Times a byte, this gives a word of four such. */
const EACH = 0x01010101;

/** False, with nothing written, unless all of `text` is printable ASCII other than `"` and `\`. */
export function copyPlain(out: Bytes, text: string): boolean {
  const size = text.length;
  const { read, written } = encodeInto(text, scratch);
  if (read !== size || written !== size) return false;
  words.setInt32(size, 0x20 * EACH);
  out.reserve(size + 4);
  const { view, length } = out;
  let flaws = 0;
  for (let at = 0; at < size; at += 4) {
    const word = words.getInt32(at, true);
    view.setInt32(length + at, word, true);
    // No byte has its top bit set, so each term sets one only if it finds what it looks for.
    const isControl = (word - 0x20 * EACH) | (word + EACH);
    flaws |= isControl | ((word ^ (0x22 * EACH)) - EACH) | ((word ^ (0x5c * EACH)) - EACH);
  }
  if (flaws & (0x80 * EACH)) return false;
  out.length = length + size;
  return true;
}
