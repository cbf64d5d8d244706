// An entry as JSON text from which its values come back as what they were. Structured cloning would drop
// the fields of errors and refuse functions, and a forked child's channel knows only JSON.

import type { Entry, Fields } from "../../contract/entry.js";
import { blankError, ERROR_KEYS, errorFields } from "../../values/errors.js";
import { put, read } from "../../values/fields.js";
import { isObject, kindOf } from "../../values/kinds.js";
import { snapshot } from "../../values/snapshot.js";

/** A JSON primitive stands for itself, and everything else is a tag with its content. */
type Packed = null | boolean | number | string | [tag: string, content?: unknown, more?: string];

const TYPED_ARRAY = /^(?:(?:Big)?(?:Int|Uint)\d+(?:Clamped)?|Float\d+)Array$/;

const packFields = (fields: object): unknown =>
  Object.entries(fields).map(([key, value]) => [key, pack(value)]);

function pack(value: unknown): Packed {
  if (value === null || typeof value === "string" || typeof value === "boolean" || Number.isFinite(value))
    return value as Packed;
  if (typeof value === "function") return ["function", String(read(value, "name") ?? "")];
  if (typeof value === "symbol") return ["symbol", value.description];
  if (!isObject(value)) return [typeof value, String(value)];
  const kind = kindOf(value);
  if (kind === "Date") return [kind, pack(+value)];
  if (value instanceof RegExp) return [kind, value.source, value.flags];
  if (kind === "Error" || kind === "Object")
    return [kind, packFields(kind === "Error" ? errorFields(value) : value)];
  const items = Array.from(value as unknown[], pack);
  return kind === "Bytes"
    ? [kind, items, Buffer.isBuffer(value) ? "Buffer" : (value as Uint8Array)[Symbol.toStringTag]]
    : [kind, items];
}

function unpackFields(pairs: unknown, target: object, unlisted: string[] = []): Fields {
  for (const [key, value] of pairs as [string, Packed][])
    put(target, key, unpack(value), !unlisted.includes(key));
  return target as Fields;
}

function unpack(packed: Packed): unknown {
  if (!Array.isArray(packed)) return packed;
  const [tag, content, more = ""] = packed;
  const items = (): unknown[] => (content as Packed[]).map(unpack);
  switch (tag) {
    case "number":
      return Number(content);
    case "bigint":
      return BigInt(content as string);
    case "symbol":
      return Symbol((content as string | null) ?? undefined);
    case "function":
      return Object.defineProperty(() => {}, "name", { value: content });
    case "Date":
      return new Date(unpack(content as Packed) as number);
    case "RegExp":
      return new RegExp(content as string, more);
    case "Array":
      return items();
    case "Set":
      return new Set(items());
    case "Map":
      return new Map(items() as [unknown, unknown][]);
    case "Bytes": {
      const type = more === "Buffer" || TYPED_ARRAY.test(more) ? (globalThis as Fields)[more] : undefined;
      return (type as typeof Uint8Array | undefined)?.from(items() as number[]) ?? items();
    }
    case "Error":
      return unpackFields(content, blankError(), ERROR_KEYS);
    case "Object":
      return unpackFields(content, {});
    default:
      return undefined;
  }
}

export function encodeEntry(entry: Entry): string {
  const copy = snapshot(entry);
  return JSON.stringify({ ...copy, fields: packFields(copy.fields) });
}

/** Throws if the text is not from `encodeEntry`. */
export function decodeEntry(text: string): unknown {
  const entry = JSON.parse(text);
  return { ...entry, fields: unpackFields(entry.fields, {}) };
}
