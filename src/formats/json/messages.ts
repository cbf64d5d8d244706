// Most messages are literals that come again and again, so the frequent ones are encoded once. The cache has
// a fixed size and needs no hash of the text, so a message that is never repeated costs next to nothing.

import { intern } from "../../values/intern.js";
import { type Bytes, type Piece, toPiece } from "../bytes/bytes.js";
import { copyPlain, MAX_PLAIN, MIN_PLAIN } from "../bytes/plain-ascii.js";
import { JSON_ESCAPES, quote, writeEscaped } from "../bytes/strings.js";

const SLOTS = 1024;
const LONGEST = 128;
/** After this many misses a slot considers the message at hand, which favours those that come often. */
const MISSES_PER_TAKEOVER = 64;

const texts: string[] = new Array(SLOTS).fill("");
const pieces: Piece[] = new Array(SLOTS).fill(toPiece('"'));
const misses = new Uint8Array(SLOTS);

/** For each slot, a hash of the message that it last considered. */
const candidates = new Int32Array(SLOTS);

/** A slot takes a message only when it meets it twice in a row here, as encoding one that never returns is a waste. */
function consider(slot: number, text: string): void {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = (hash * 31 + text.charCodeAt(at)) | 0;
  misses[slot] = 0;
  if (candidates[slot] === hash) {
    texts[slot] = intern(text);
    pieces[slot] = toPiece(quote(text).slice(1));
  }
  candidates[slot] = hash;
}

/** Writes the message of a JSON line and its closing quote. */
export function writeMessage(out: Bytes, text: string): void {
  const { length } = text;
  if (length > 0 && length <= LONGEST) {
    const slot =
      (length * 97 + text.charCodeAt(length >> 2) * 31 + text.charCodeAt(length - 1)) & (SLOTS - 1);
    if (texts[slot] === text) {
      out.piece(pieces[slot] as Piece);
      return;
    }
    misses[slot] = (misses[slot] as number) + 1;
    if (misses[slot] === MISSES_PER_TAKEOVER) consider(slot, text);
  }
  const fits = length >= MIN_PLAIN && length <= MAX_PLAIN && out.length + length < out.limit;
  if (!fits || !copyPlain(out, text)) writeEscaped(out, text, JSON_ESCAPES);
  out.byte(0x22);
}
