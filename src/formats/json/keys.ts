// The keys of JSON objects, each encoded once.

import type { Censor, Layers, Verdict } from "../../log/layers.js";
import { isValueKey } from "../../values/named.js";
import { type Bytes, type Piece, toPiece } from "../bytes/bytes.js";
import { quote } from "../bytes/strings.js";

const LONGEST_CACHED = 64;

/** Writes a field whose key means something to the line. `value` is redacted already, and `layers` are all the fields. */
export type FieldWriter = (out: Bytes, value: unknown, layers: Layers) => void;

/** For a key of an entry's fields, what a line does with it, or false if it is a field like any other. */
export type OwnKeys = (key: string) => FieldWriter | false;

export interface Key {
  readonly text: string;
  /** `,"key":`. Missing for a key that needs care: one that is long, or `toJSON`. */
  readonly piece: Piece | undefined;
  /** Whether another key of the same object may name its value. */
  readonly isValue: boolean;
  /** The key that came after this one last time. */
  next: Key | undefined;
  /** The first key inside its value last time. */
  inner: Key | undefined;
  /** Who was last asked about it, and the answers. */
  censor: object | undefined;
  verdict: Verdict;
  line: object | undefined;
  writeField: FieldWriter | false;
}

export const createKey = (text: string, piece?: Piece): Key => ({
  text,
  piece,
  isValue: isValueKey(text),
  next: undefined,
  inner: undefined,
  censor: undefined,
  verdict: "keep",
  line: undefined,
  writeField: false,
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

export function fieldWriterOf(key: Key, line: OwnKeys): FieldWriter | false {
  if (key.line !== line) {
    key.writeField = key.text.length <= LONGEST_CACHED && line(key.text);
    key.line = line;
  }
  return key.writeField;
}
