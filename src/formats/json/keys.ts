// The keys of JSON objects, each encoded once.
import type { Censor, Verdict } from "../../log/layers.js";
import { type Piece, toPiece } from "../bytes/bytes.js";
import { quote } from "../bytes/strings.js";

const LONGEST_CACHED = 64;

export interface Key {
  readonly text: string;
  /** `,"key":`. Missing for a key that needs care: one that is long, or `toJSON`. */
  readonly piece: Piece | undefined;
  /** The key that came after this one last time. */
  next: Key | undefined;
  /** The first key inside its value last time. */
  inner: Key | undefined;
  /** Who was last asked about it, and the answers. */
  censor: object | undefined;
  verdict: Verdict;
  line: object | undefined;
  isOwn: boolean;
}

export const createKey = (text: string, piece?: Piece): Key => ({
  text,
  piece,
  next: undefined,
  inner: undefined,
  censor: undefined,
  verdict: "keep",
  line: undefined,
  isOwn: false,
});

const MAX_KNOWN = 4096;
const known = new Map<string, Key>();

function learn(text: string): Key {
  if (known.size >= MAX_KNOWN) {
    // Starts over, so that unique keys cannot fill the heap: neither here nor as a chain of guesses.
    for (const key of known.values()) key.next = key.inner = undefined;
    known.clear();
  }
  const key = createKey(text, text === "toJSON" ? undefined : toPiece(`,${quote(text)}:`));
  known.set(text, key);
  return key;
}

export function keyFor(text: string): Key {
  return text.length > LONGEST_CACHED ? createKey(text) : (known.get(text) ?? learn(text));
}

export function verdictOn(key: Key, censor: Censor): Verdict {
  if (key.censor !== censor) {
    key.verdict = censor.verdictOn(key.text);
    key.censor = censor;
  }
  return key.verdict;
}

/** Whether a line gives this key a meaning of its own. */
export function isOwnKey(key: Key, line: { has(key: string): boolean }): boolean {
  if (key.line !== line) {
    key.isOwn = line.has(key.text);
    key.line = line;
  }
  return key.isOwn;
}
