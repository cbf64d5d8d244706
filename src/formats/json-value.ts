// Any value as JSON. Whatever the value does, what is written is well formed and within the limit.
import type { Fields } from "../log/types.js";
import {
  CIRCULAR,
  errorFields,
  isMethod,
  isObject,
  kindOf,
  MAX_DEPTH,
  read,
  TOO_DEEP,
  TRUNCATED,
  threw,
  unwrap,
} from "../log/values.js";
import { type Bytes, toPiece } from "./bytes.js";
import { memoize } from "./memo.js";
import { objectText, scalarText } from "./scalars.js";
import { quote, writeQuoted } from "./strings.js";

const [COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x2c, 0x3a, 0x5b, 0x5d, 0x7b, 0x7d];
const LONGEST_CACHED_KEY = 64;

const keyPiece = memoize((key) => toPiece(`,${quote(key)}:`));

/** Writes `,"key":`. False, with nothing written, if the key does not fit: a cut key could repeat another. */
export function writeKey(out: Bytes, key: string): boolean {
  if (key.length <= LONGEST_CACHED_KEY) {
    out.piece(keyPiece(key));
    return true;
  }
  const start = out.length;
  out.byte(COMMA);
  writeQuoted(out, key);
  out.byte(COLON);
  if (out.length <= out.limit) return true;
  out.length = out.limit = start;
  return false;
}

/** Says that the rest of an object's keys were cut. */
export function writeCutMarker(out: Bytes): void {
  out.ascii(`,"${TRUNCATED}":true`);
}

/** Items are written with a comma in front of each. The first comma then becomes the opening bracket. */
export function enclose(out: Bytes, start: number, open: number, close: number): void {
  if (out.length === start) out.byte(open);
  else out.array[start] = open;
  out.byte(close);
}

function writeProperties(out: Bytes, object: object): void {
  const start = out.length;
  // The marker of an earlier cut, as in a snapshot, stands for this one too.
  let marked = false;
  for (const key of Object.keys(object)) {
    const value = read(object, key);
    if (value === undefined || isMethod(key, value)) {
      // Skipping takes time too, so it counts against the limit.
      if (--out.limit > out.length) continue;
    } else if (out.length < out.limit && writeKey(out, key)) {
      marked ||= key === TRUNCATED;
      writeJson(out, value);
      continue;
    }
    if (!marked) writeCutMarker(out);
    break;
  }
  enclose(out, start, OPEN_OBJECT, CLOSE_OBJECT);
}

/** Writes the comma before an item. False, after a marker, if there is no room for the item. */
function beginItem(out: Bytes): boolean {
  out.byte(COMMA);
  if (out.length < out.limit) return true;
  out.ascii(`"${TRUNCATED}"`);
  return false;
}

function writeList(out: Bytes, list: ArrayLike<unknown>): void {
  const start = out.length;
  for (let index = 0; index < list.length && beginItem(out); index++) writeJson(out, read(list, index));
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

function writeByKind(out: Bytes, value: object): void {
  const kind = kindOf(value);
  const text = objectText(value, kind);
  if (text !== undefined) writeQuoted(out, text);
  else if (kind === "Array" || kind === "Bytes") writeList(out, value as unknown[]);
  else if (kind === "Set") writeEach(out, value as Set<unknown>, writeJson);
  else if (kind === "Map") writeEach(out, value as Map<unknown, unknown>, writeList);
  else writeProperties(out, kind === "Error" ? errorFields(value) : value);
}

function writeObject(out: Bytes, value: object): void {
  const { ancestors, length } = out;
  if (ancestors.length >= MAX_DEPTH || ancestors.includes(value)) {
    out.ascii(`"${ancestors.includes(value) ? CIRCULAR : TOO_DEEP}"`);
    return;
  }
  ancestors.push(value);
  try {
    const { constructor: type, toJSON } = value as Fields;
    if (type === Object && toJSON === undefined) {
      writeProperties(out, value);
    } else if (type === Array && toJSON === undefined && Array.isArray(value)) {
      writeList(out, value);
    } else {
      const shown = unwrap(value);
      if (isObject(shown)) writeByKind(out, shown);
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

export function writeJson(out: Bytes, value: unknown): void {
  if (typeof value === "string") writeQuoted(out, value);
  else if (typeof value === "number" && Number.isFinite(value)) out.number(value);
  else if (typeof value === "boolean") out.ascii(value ? "true" : "false");
  else if (value === null || value === undefined) out.ascii("null");
  else if (typeof value === "object") writeObject(out, value);
  else writeQuoted(out, scalarText(value));
}
