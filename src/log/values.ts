// How any value is read for logging. Snapshots and formats both go through here, so they agree.
import type { Fields } from "./types.js";

export const MAX_DEPTH = 32;
export const MAX_ENTRY_BYTES = 1 << 20;

export const CIRCULAR = "[Circular]";
export const TOO_DEEP = "[Too deep]";
export const TRUNCATED = "[Truncated]";

export const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;

/**
 * "Error", "Array", "Bytes" (any typed array), or the object's tag: "Map", "Date", "Object" and so on.
 * Tags also identify objects from another realm. Throws for a revoked Proxy.
 */
export const kindOf = (value: object): string =>
  value instanceof Error
    ? "Error"
    : ArrayBuffer.isView(value)
      ? "Bytes"
      : Object.prototype.toString.call(value).slice(8, -1);

/** Whether a value is an error. Never throws. */
export function isError(value: unknown): value is object {
  try {
    return kindOf(value as object) === "Error";
  } catch {
    return false;
  }
}

/** The message of whatever was thrown. Never throws. */
export function messageOf(thrown: unknown): string {
  try {
    return String((thrown as Error | undefined)?.message ?? thrown);
  } catch {
    return "?";
  }
}

/** The marker that stands for a value that could not be read. */
export const threw = (error: unknown): string => `[Threw: ${messageOf(error)}]`;

/** `owner[key]`, or a marker if reading it throws. */
export function read(owner: object, key: string | number): unknown {
  try {
    return (owner as Fields)[key];
  } catch (error) {
    return threw(error);
  }
}

/** Assigns an own property, also when the key is `__proto__` or the prototype has a getter for it. */
export function put(owner: object, key: string, value: unknown, enumerable = true): void {
  if (key in owner || !enumerable) {
    Object.defineProperty(owner, key, { value, enumerable, writable: true, configurable: true });
  } else {
    (owner as Fields)[key] = value;
  }
}

/** A one-level copy. A throwing getter spoils its own value only. */
export function copyFields(source: object): Fields {
  try {
    return { ...source };
  } catch {
    const fields: Fields = {};
    for (const key of Object.keys(source)) put(fields, key, read(source, key));
    return fields;
  }
}

/** `key`, with as many `_` in front as it takes to be new to `fields`. */
export const freeKey = (fields: object, key: string): string =>
  Object.hasOwn(fields, key) ? freeKey(fields, `_${key}`) : key;

function applyToJSON(value: object): unknown {
  const { toJSON } = value as Fields;
  return typeof toJSON === "function" ? toJSON.call(value) : value;
}

/**
 * What an object stands for: itself if it is of a kind that formats know, else its bytes, its pairs,
 * its primitive value or its `toJSON` result. May throw.
 */
export function unwrap(value: object): unknown {
  const kind = kindOf(value);
  const view = value as DataView;
  if (kind === "Bytes") {
    return "length" in value ? value : new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  }
  if (kind === "Error" || kind === "Date") return value;
  if (kind !== "Object") {
    if (/ArrayBuffer$/.test(kind)) return new Uint8Array(value as ArrayBuffer);
    if (/^(String|Number|Boolean|BigInt|Symbol)$/.test(kind)) return value.valueOf();
    if (/^(Promise|Weak)/.test(kind)) return `[${kind}]`;
    if (kind === "Headers") return new Map(value as Map<string, string>);
    if (kind === "URLSearchParams") return `${value}`;
  }
  return applyToJSON(value);
}

/** Whether a key and its value are left out: a `toJSON` method must not run a second time on a copy. */
export const isMethod = (key: string, value: unknown): boolean =>
  key === "toJSON" && typeof value === "function";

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
