// What a value looks like in a log. Snapshots, formats and modifiers all go through here, so they agree.

import type { Fields } from "../contract/entry.js";
import { errorIn } from "./errors.js";
import { read } from "./fields.js";
import { describeHandle, withoutListeners } from "./handles.js";
import { isClientOptions, isPlainResponse, summariseHttp } from "./http.js";
import { hasMethod, isObject, kindOf } from "./kinds.js";
import { TOO_DEEP } from "./limits.js";
import { attempt } from "./thrown.js";

export const INSPECT = Symbol.for("nodejs.util.inspect.custom");

/** How often one stand-in may lead to another. */
const MAX_STAND_INS = 8;

type Shown = Fields & { [INSPECT]?: unknown };

/** A name and its value. A list that starts with one is redacted as a whole, like the Map that it spells out. */
export function isPair(value: unknown): value is [string, unknown] {
  try {
    return Array.isArray(value) && value.length === 2 && typeof value[0] === "string";
  } catch {
    return false;
  }
}

/** Whether an object is written as its own properties, which is the common case and quick to tell. May throw. */
export function isPlainData(value: object): boolean {
  const { constructor: type, toJSON, headers, [INSPECT]: custom } = value as Shown;
  if (toJSON !== undefined || custom !== undefined) return false;
  return type === Object
    ? headers === undefined || !(isPlainResponse(value as Fields) || isClientOptions(value as Fields))
    : type === Array && Array.isArray(value) && !isPair(read(value, 0));
}

/** Calls `util.inspect.custom` with the arguments that Node gives it. */
function applyInspect(value: Shown): unknown {
  const custom = value[INSPECT];
  if (typeof custom !== "function") return value;
  // Looked up on globalThis so that bundlers add no polyfill.
  const inspect = attempt(() => globalThis.process.getBuiltinModule("node:util").inspect) ?? String;
  return custom.call(value, 2, { depth: 2, colors: false, stylize: String }, inspect);
}

/** What stands for a request, a response or a handle, or nothing for any other object. May throw. */
export const summaryOf = (value: object): Fields | string | undefined =>
  summariseHttp(value as Fields) ?? (hasMethod(value, "toJSON") ? undefined : describeHandle(value));

/** One step of `unwrap`. Gives `value` itself if nothing stands in for it. */
function standIn(value: object, usesToJSON: boolean): unknown {
  const kind = kindOf(value);
  if (kind === "Bytes") {
    const view = value as DataView;
    return "length" in value ? value : new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  }
  if (kind === "Error" || kind === "Date") return value;
  if (kind !== "Object") {
    if (kind.endsWith("ArrayBuffer")) return new Uint8Array(value as ArrayBuffer);
    if (["String", "Number", "Boolean", "BigInt", "Symbol"].includes(kind)) return value.valueOf();
    if (kind === "Promise" || kind.startsWith("Weak")) return `[${kind}]`;
    if (kind === "Headers" || kind === "FormData") return new Map(value as Map<string, unknown>);
    if (kind === "URLSearchParams") return `${value}`;
  }
  const isCollection = kind === "Map" || kind === "Set" || kind === "Array";
  const summary = isCollection ? undefined : (errorIn(value) ?? summaryOf(value));
  if (summary) return summary;
  if (!hasMethod(value, "toJSON")) return applyInspect(value as Shown);
  return usesToJSON ? (value as { toJSON(): unknown }).toJSON() : value;
}

/**
 * What an object stands for: itself if it is data of a kind that formats know, else its bytes, its pairs,
 * its primitive value, its summary, or what its `toJSON` or `util.inspect.custom` gives. May throw.
 */
export function unwrap(value: object): unknown {
  let shown = value;
  for (let step = 0; step < MAX_STAND_INS; step++) {
    if (isPlainData(shown)) return shown;
    // As in JSON, the result of one `toJSON` is not asked for its own.
    const next = standIn(shown, step === 0);
    if (next === shown) return withoutListeners(shown);
    if (!isObject(next)) return next;
    shown = next;
  }
  return TOO_DEEP;
}
