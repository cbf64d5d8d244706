import type { Fields } from "../contract/entry.js";
import { put, read } from "./fields.js";
import { isObject } from "./kinds.js";
import { applyToJSON } from "./unwrap.js";

/** The parts of an error that are not plain own fields, in the order they are written. */
export const ERROR_KEYS = ["name", "message", "stack", "cause", "errors"];

/** A real error to copy one into, as assertions and `structuredClone` see through a mere prototype. */
export const blankError = (): Error => Object.assign(new Error(), { stack: undefined });

/** An error as an ordinary object. Its `toJSON`, if it has one, chooses the fields after the standard ones. */
export function errorFields(error: object): Fields {
  const fields: Fields = {};
  for (const key of ERROR_KEYS) if (key in error) fields[key] = read(error, key);
  let own: object;
  try {
    const shown = applyToJSON(error);
    own = isObject(shown) ? shown : error;
  } catch {
    own = error;
  }
  // A DOMException inherits its `code`, and a SuppressedError does not list its two causes.
  for (const key of [...Object.keys(own), "code", "error", "suppressed"]) {
    if (key in own && !Object.hasOwn(fields, key)) put(fields, key, read(own, key));
  }
  return fields;
}
