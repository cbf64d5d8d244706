// Finds a field by its name, and gives its value as a line shows it: for conditions, and for grouping entries.

import type { Fields } from "../contract/entry.js";
import { errorFields } from "../values/errors.js";
import { read } from "../values/fields.js";
import { isError, isObject } from "../values/kinds.js";
import { jsonOf } from "./json/value.js";

/** The value at a dotted key, any part of which may be one key with dots in it. */
export function valueAt(holder: unknown, key: string): unknown {
  if (!isObject(holder)) return undefined;
  if (Object.hasOwn(holder, key)) return read(holder, key);
  if (key === "name" && isError(holder)) return errorFields(holder).name;
  // pino calls an error's name `type`.
  if (key === "name" && "type" in holder && ("stack" in holder || "message" in holder))
    return (holder as Fields).type;
  for (let dot = key.indexOf("."); dot > 0; dot = key.indexOf(".", dot + 1)) {
    const head = key.slice(0, dot);
    const value = Object.hasOwn(holder, head) ? valueAt(read(holder, head), key.slice(dot + 1)) : undefined;
    if (value !== undefined) return value;
  }
  return undefined;
}

/** Without quotes, also for an object that is written as a string, such as a date or a database's id. */
export function textOf(value: unknown): string {
  if (!isObject(value)) return String(value);
  const json = jsonOf(value);
  return json.startsWith('"') ? JSON.parse(json) : json;
}
