// Values whose names stand beside them, and not in a key: `["accept", "any"]` and `{ name: "PORT", value: 80 }`.

import { read } from "./fields.js";

/** A name and its value. A list that starts with one is redacted like the Map that it spells out. */
export const isPair = (value: unknown): value is [string, unknown] =>
  Array.isArray(value) && value.length === 2 && typeof value[0] === "string";

export const isValueKey = (key: string): boolean => key === "value" || key === "Value";

/** What may name the `value` of an object. */
export const namesIn = (holder: object): unknown[] =>
  ["name", "key", "Name", "Key"].flatMap((key) => (Object.hasOwn(holder, key) ? [read(holder, key)] : []));
