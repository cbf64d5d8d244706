// Most messages are literals that come again and again, so the frequent ones are encoded once. The cache has
// a fixed size and needs no hash of the text, so a message that is never repeated costs next to nothing.

import { intern } from "../../values/intern.js";
import { type Bytes, type Piece, toPiece } from "../bytes/bytes.js";
import { JSON_ESCAPES, quote, writeEscaped } from "../bytes/strings.js";

const SLOTS = 1024;
const LONGEST = 128;
/** After this many misses a slot takes the message at hand, which favours those that come often. */
const MISSES_PER_TAKEOVER = 64;

const texts: string[] = new Array(SLOTS).fill("");
const pieces: Piece[] = new Array(SLOTS).fill(toPiece('"'));
const misses = new Uint8Array(SLOTS);

function takeOver(slot: number, text: string): void {
  texts[slot] = intern(text);
  pieces[slot] = toPiece(quote(text).slice(1));
  misses[slot] = 0;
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
    if (misses[slot] === MISSES_PER_TAKEOVER) takeOver(slot, text);
  }
  writeEscaped(out, text, JSON_ESCAPES);
  out.byte(0x22);
}
