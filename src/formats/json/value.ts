// Any value as JSON. Whatever the value does, what is written is well formed and within the limit.

import type { Fields } from "../../contract/entry.js";
import { errorFields } from "../../values/errors.js";
import { freeKey, isMethod } from "../../values/fields.js";
import { isObject, kindOf } from "../../values/kinds.js";
import { CIRCULAR, MAX_DEPTH, TOO_DEEP, TRUNCATED } from "../../values/limits.js";
import { objectText, scalarText } from "../../values/scalars.js";
import { threw } from "../../values/thrown.js";
import { isPlainData, unwrap } from "../../values/unwrap.js";
import { type Bytes, toPiece } from "../bytes/bytes.js";
import { writeQuoted } from "../bytes/strings.js";
import { createKey, type Key, keyFor, RESERVED } from "./keys.js";

const [COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x2c, 0x3a, 0x5b, 0x5d, 0x7b, 0x7d];

const [TRUE, FALSE] = [toPiece("true"), toPiece("false")];

/** Stands for a value under no key, so that the shape inside it can be guessed too. */
const NO_KEY = createKey("");

/** Writes `,"key":`. False, with nothing written, if the key does not fit: a cut key could repeat another. */
export function writeKey(out: Bytes, key: string): boolean {
  const start = out.length;
  out.byte(COMMA);
  writeQuoted(out, key);
  out.byte(COLON);
  if (out.length <= out.limit) return true;
  out.length = out.limit = start;
  return false;
}

/** Items are written with a comma in front of each. The first comma then becomes the opening bracket. */
function enclose(out: Bytes, start: number, open: number, close: number): void {
  if (out.length === start) out.byte(open);
  else out.array[start] = open;
  out.byte(close);
}

/** Where an object stands: inside a value, or as the fields of a line, among its own keys. */
export type Place = "nested" | "line";

/** Writes each property with a comma in front. `owner` is the key of the object itself. */
export function writeMembers(out: Bytes, object: object, owner: Key, place: Place): void {
  let previous: Key | undefined;
  // The marker of an earlier cut, as in a snapshot, stands for this one too.
  let marked = false;
  // `for…in`, with these very checks, is the one loop in which V8 reads values without looking their keys up.
  for (const text in object) {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 optimises this call away here, and not Object.hasOwn
    if (!Object.prototype.hasOwnProperty.call(object, text)) continue;
    let value: unknown;
    try {
      value = (object as Fields)[text];
    } catch (error) {
      value = threw(error);
    }
    const key = keyFor(text, previous ? previous.next : owner.inner);
    if (previous) previous.next = key;
    else owner.inner = key;
    previous = key;

    let fits = !out.isFull;
    if (value === undefined || (!key.piece && isMethod(text, value))) {
      // Skipping takes time too, so it counts against the limit.
      out.limit--;
      if (fits) continue;
    } else if (fits && key.piece) {
      out.piece(key.piece);
    } else if (fits) {
      fits = writeKey(out, place === "line" && RESERVED.includes(text) ? freeKey(object, text) : text);
      marked ||= fits && text === TRUNCATED;
    }
    if (!fits) {
      if (!marked) out.ascii(`,"${TRUNCATED}":true`);
      return;
    }
    writeJson(out, value, key);
  }
}

export function writeProperties(out: Bytes, object: object, owner = NO_KEY, place: Place = "nested"): void {
  const start = out.length;
  writeMembers(out, object, owner, place);
  enclose(out, start, OPEN_OBJECT, CLOSE_OBJECT);
}

/** Writes the comma before an item. False, after a marker, if there is no room for the item. */
function beginItem(out: Bytes): boolean {
  out.byte(COMMA);
  if (out.length < out.limit) return true;
  out.ascii(`"${TRUNCATED}"`);
  return false;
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
  const start = out.length;
  for (let index = 0; index < list.length && beginItem(out); index++)
    writeJson(out, itemAt(list, index), owner);
  enclose(out, start, OPEN_LIST, CLOSE_LIST);
}

function writeEach<T>(out: Bytes, items: Iterable<T>, write: (out: Bytes, item: T) => void): void {
  const start = out.length;
  for (const item of items) {
    if (!beginItem(out)) break;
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
  else writeProperties(out, kind === "Error" ? errorFields(value) : value, owner);
}

function writeObject(out: Bytes, value: object, owner: Key): void {
  const { ancestors, length } = out;
  if (ancestors.length >= MAX_DEPTH || ancestors.includes(value)) {
    out.ascii(`"${ancestors.includes(value) ? CIRCULAR : TOO_DEEP}"`);
    return;
  }
  ancestors.push(value);
  try {
    if (isPlainData(value)) {
      if (Array.isArray(value)) writeList(out, value, owner);
      else writeProperties(out, value, owner);
    } else {
      const shown = unwrap(value);
      if (isObject(shown)) writeByKind(out, shown, owner);
      else writeJson(out, shown);
    }
  } catch (error) {
    // What was written is given up, but still counts, or failing values could take unbounded time.
    out.limit -= out.length - length;
    out.length = length;
    writeQuoted(out, threw(error));
  } finally {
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
