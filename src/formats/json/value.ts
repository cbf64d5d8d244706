// Any value as JSON. Whatever the value does, what is written is well formed, and ends soon after the limit.

import type { Fields } from "../../contract/entry.js";
import type { Censor, Layers, Verdict } from "../../log/layers.js";
import { Copier } from "../../values/copier.js";
import { isMethod, read } from "../../values/fields.js";
import { isObject, kindOf } from "../../values/kinds.js";
import { CIRCULAR, MAX_DEPTH, MAX_ENTRY_BYTES, REDACTED, TOO_DEEP } from "../../values/limits.js";
import { namesIn } from "../../values/named.js";
import { objectText, scalarText } from "../../values/scalars.js";
import { attempt, threw } from "../../values/thrown.js";
import { isPlainData, unwrap } from "../../values/unwrap.js";
import { Bytes, toPiece } from "../bytes/bytes.js";
import { writeQuoted } from "../bytes/strings.js";
import type { FieldWriter, Key, OwnKeys } from "./keys.js";
import { createKey, fieldWriterOf, keyFor, verdictOn } from "./keys.js";

const [COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x2c, 0x3a, 0x5b, 0x5d, 0x7b, 0x7d];

const [TRUE, FALSE] = [toPiece("true"), toPiece("false")];

/** Stands for a value under no key, so that the shape inside it can be guessed too. */
const NO_KEY = createKey("");

/** Writes `,"key":`. */
export function writeKey(out: Bytes, key: string): void {
  out.byte(COMMA);
  writeQuoted(out, key);
  out.byte(COLON);
}

/** Items are written with a comma in front of each. The first comma then becomes the opening bracket. */
export function enclose(out: Bytes, start: number, open = OPEN_OBJECT, close = CLOSE_OBJECT): void {
  if (out.length === start) out.byte(open);
  else out.array[start] = open;
  out.byte(close);
}

/** Nothing of this try is kept: a full entry is written anew, from its plain form. */
function giveUp(out: Bytes): void {
  out.limit = 0;
}

const mayNameSecret = (censor: Censor, holders: readonly object[]): boolean =>
  holders
    .flatMap(namesIn)
    .some((name) => (typeof name === "string" ? censor.verdictOn(name) !== "keep" : isObject(name)));

/** Writes each property with a comma in front. `owner` is the key of the object itself. */
export function writeMembers(
  out: Bytes,
  object: object,
  owner = NO_KEY,
  own?: OwnKeys,
  layers?: Layers,
): void {
  const { censor } = out;
  let previous: Key | undefined;
  // `for…in`, with these very checks, is the one loop in which V8 reads values without looking their keys up.
  for (const text in object) {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 optimises this call away here, and not Object.hasOwn
    if (!Object.prototype.hasOwnProperty.call(object, text)) continue;
    if (out.isFull) return;
    let value: unknown;
    try {
      value = (object as Fields)[text];
    } catch (error) {
      value = threw(error);
    }
    // Entries repeat their shapes, so a guess from last time is nearly always right, and saves the look-up.
    const guess = previous ? previous.next : owner.inner;
    const key = guess !== undefined && guess.text === text ? guess : keyFor(text);
    // A key without a piece is not remembered, as it could be any size.
    if (key !== guess && key.piece) {
      if (previous) previous.next = key;
      else owner.inner = key;
    }
    previous = key;
    if (censor && key.isValue && mayNameSecret(censor, layers ?? [object])) giveUp(out);
    const writeField = own !== undefined && fieldWriterOf(key, own);
    if (writeField && !censor && value !== undefined) {
      writeField(out, value, layers as Layers);
    } else if (writeField || !key.piece || value === undefined) {
      writeUnusualMember(out, key, value, writeField, layers);
    } else {
      out.piece(key.piece);
      if (censor) writeCensored(out, censor, verdictOn(key, censor), text, value, key);
      else writeJson(out, value, key);
    }
  }
}

function writeUnusualMember(
  out: Bytes,
  key: Key,
  value: unknown,
  writeField: FieldWriter | false,
  layers?: Layers,
): void {
  const { censor } = out;
  if (value === undefined || isMethod(key.text, value)) {
    // Skipping takes time too, so it counts against the limit.
    out.limit--;
    return;
  }
  const shown = censor ? censoredCopy(out, censor, key, value) : value;
  out.censor = undefined;
  if (writeField) {
    writeField(out, shown, layers as Layers);
  } else {
    writeKey(out, key.text);
    writeJson(out, shown);
  }
  out.censor = censor;
}

/** Whether the key at `step` hides text and numbers. */
function isHidden(out: Bytes, censor: Censor, verdict: Verdict, step: string | number): boolean {
  if (verdict === "ask-path") return censor.hidesPath([...out.trail, step]);
  if (verdict === "unusual") giveUp(out);
  return verdict !== "keep";
}

function censoredCopy(out: Bytes, censor: Censor, key: Key, value: unknown): unknown {
  if (verdictOn(key, censor) === "unusual") giveUp(out);
  return censor.copy(value, [...out.trail, key.text], out.ancestors);
}

/** Writes the value under a key that hides. A flag may get through, and an object may stand for one. */
function writeHidden(out: Bytes, censor: Censor, step: string | number, value: unknown): void {
  const mayPass = typeof value === "boolean" || typeof value === "object";
  const shown = mayPass ? censor.copy(value, [...out.trail, step], out.ancestors) : REDACTED;
  writeJson(out, isObject(shown) ? REDACTED : shown);
}

/** How much of text is hidden may depend on the path to it. */
function writeOnPath(out: Bytes, censor: Censor, step: string | number, text: string): void {
  writeJson(out, censor.text(text) === text ? text : censor.copy(text, [...out.trail, step], out.ancestors));
}

/** Writes the value at one `step`, a key or a position, without its secrets. */
function writeCensored(
  out: Bytes,
  censor: Censor,
  verdict: Verdict,
  step: string | number,
  value: unknown,
  owner: Key,
): void {
  if (verdict !== "keep" && value !== undefined && isHidden(out, censor, verdict, step)) {
    writeHidden(out, censor, step, value);
  } else if (typeof value === "string") {
    if (value.length > MAX_ENTRY_BYTES) giveUp(out);
    else if (verdict === "keep") writeQuoted(out, censor.text(value));
    else writeOnPath(out, censor, step, value);
  } else if (isObject(value)) {
    out.trail.push(step);
    try {
      writeObject(out, value, owner);
    } finally {
      out.trail.pop();
    }
  } else {
    writeJson(out, value);
  }
}

export function writeProperties(out: Bytes, object: object, owner = NO_KEY): void {
  const start = out.length;
  writeMembers(out, object, owner);
  enclose(out, start);
}

/** Like `read`, but seeing only lists, which keeps it fast. */
function itemAt(list: ArrayLike<unknown>, index: number): unknown {
  try {
    return list[index];
  } catch (error) {
    return threw(error);
  }
}

function writeList(out: Bytes, list: ArrayLike<unknown>, owner = NO_KEY): void {
  const { censor, length: start } = out;
  for (let index = 0; index < list.length && !out.isFull; index++) {
    out.byte(COMMA);
    if (censor) writeCensored(out, censor, censor.itemVerdict, index, itemAt(list, index), owner);
    else writeJson(out, itemAt(list, index), owner);
  }
  enclose(out, start, OPEN_LIST, CLOSE_LIST);
}

function writeEach<T>(out: Bytes, items: Iterable<T>, write: (out: Bytes, item: T) => void): void {
  const start = out.length;
  for (const item of items) {
    if (out.isFull) break;
    out.byte(COMMA);
    write(out, item);
  }
  enclose(out, start, OPEN_LIST, CLOSE_LIST);
}

function writeByKind(out: Bytes, value: object, owner: Key): void {
  const kind = kindOf(value);
  const text = objectText(value, kind);
  if (text !== undefined) writeQuoted(out, text);
  else if (kind === "Array" || kind === "Bytes") writeList(out, value as unknown[]);
  else if (kind === "Set") writeEach(out, value as Set<unknown>, writeJson);
  else if (kind === "Map") writeEach(out, value as Map<unknown, unknown>, writeList);
  else writeProperties(out, kind === "Error" ? out.errorFields(value) : value, owner);
}

/** Whether a list may turn out to start with a name and its value, once its first item is unwrapped. */
function mayHoldPairs(value: object): boolean {
  const first = Array.isArray(value) ? read(value, 0) : undefined;
  return (
    isObject(first) &&
    (attempt(() => (Array.isArray(first) ? first.length === 2 : !isPlainData(first))) ?? false)
  );
}

function writeObject(out: Bytes, value: object, owner: Key): void {
  const { ancestors, censor, length } = out;
  if (ancestors.length >= MAX_DEPTH || ancestors.includes(value)) {
    out.ascii(`"${ancestors.includes(value) ? CIRCULAR : TOO_DEEP}"`);
    return;
  }
  ancestors.push(value);
  try {
    if (isPlainData(value) && !(censor && mayHoldPairs(value))) {
      if (Array.isArray(value)) writeList(out, value, owner);
      else writeProperties(out, value, owner);
    } else {
      // Only plain data is redacted as it is written.
      const source = censor ? censor.copy(value, out.trail, ancestors.slice(0, -1)) : value;
      const shown = isObject(source) ? unwrap(source) : source;
      out.censor = undefined;
      if (isObject(shown)) writeByKind(out, shown, owner);
      else writeJson(out, shown);
    }
  } catch (error) {
    // What was written is given up, but still counts, or failing values could take unbounded time.
    out.limit -= out.length - length;
    out.length = length;
    writeQuoted(out, censor ? censor.text(threw(error)) : threw(error));
  } finally {
    out.censor = censor;
    ancestors.pop();
  }
}

export function writeJson(out: Bytes, value: unknown, owner = NO_KEY): void {
  if (typeof value === "string") writeQuoted(out, value);
  else if (typeof value === "number" && Number.isFinite(value)) out.number(value);
  else if (typeof value === "boolean") out.piece(value ? TRUE : FALSE);
  else if (value === null || value === undefined) out.ascii("null");
  else if (typeof value === "object") writeObject(out, value, owner);
  else writeQuoted(out, scalarText(value));
}

/** A value as JSON text. One that is too large is written from a copy, which marks what it left out. */
export function jsonOf(value: unknown): string {
  const out = new Bytes(256);
  writeJson(out, value);
  if (!out.isFull) return out.toString();
  out.clear();
  out.limit = Infinity;
  writeJson(out, new Copier(MAX_ENTRY_BYTES).value(value));
  return out.toString();
}
