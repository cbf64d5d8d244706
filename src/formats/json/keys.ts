// The keys of JSON objects, each encoded once.
import { TRUNCATED } from "../../values/limits.js";
import { type Piece, toPiece } from "../bytes/bytes.js";
import { quote } from "../bytes/strings.js";

/** The keys of a JSON line that are not fields. */
export const RESERVED: readonly string[] = ["time", "level", "logger", "msg", "site", "thread"];

const LONGEST_CACHED = 64;

export interface Key {
  readonly text: string;
  /** `,"key":`. Missing for a key that needs care: one that is long, or has a meaning of its own. */
  readonly piece: Piece | undefined;
  /** The key that came after this one last time. */
  next: Key | undefined;
  /** The first key inside its value last time. */
  inner: Key | undefined;
}

export const createKey = (text: string, piece?: Piece): Key => ({
  text,
  piece,
  next: undefined,
  inner: undefined,
});

const MAX_KNOWN = 4096;
const known = new Map<string, Key>();
const LONG_KEY = createKey("");

function learn(text: string): Key {
  if (known.size >= MAX_KNOWN) {
    // Starts over, so that unique keys cannot fill the heap: neither here nor as a chain of guesses.
    for (const key of known.values()) key.next = key.inner = undefined;
    known.clear();
  }
  const special = RESERVED.includes(text) || text === "toJSON" || text === TRUNCATED;
  const key = createKey(text, special ? undefined : toPiece(`,${quote(text)}:`));
  known.set(text, key);
  return key;
}

/** Entries repeat their shapes, so a guess from last time is nearly always right, and saves the look-up. */
export function keyFor(text: string, guess: Key | undefined): Key {
  if (guess !== undefined && guess.text === text) return guess;
  return text.length > LONGEST_CACHED ? LONG_KEY : (known.get(text) ?? learn(text));
}
