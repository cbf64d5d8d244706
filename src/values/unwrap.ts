// What a value looks like in a log. Snapshots, formats and modifiers all go through here, so they agree.

import type { Fields } from "../contract/entry.js";
import { errorIn } from "./errors.js";
import { isClientOptions, isPlainResponse, summariseHttp } from "./exchange.js";
import { mergeFields } from "./fields.js";
import { describeHandle, withoutListeners } from "./handles.js";
import { hasMethod, isObject, kindOf } from "./kinds.js";
import { TOO_DEEP } from "./limits.js";
import { attempt } from "./thrown.js";

export const INSPECT = Symbol.for("nodejs.util.inspect.custom");

/** How often one stand-in may lead to another. */
const MAX_STAND_INS = 8;

type Shown = Fields & { [INSPECT]?: unknown };

/** Whether an object is written as its own properties, which is the common case and quick to tell. May throw. */
export function isPlainData(value: object): boolean {
  const { constructor: type, toJSON, headers, [INSPECT]: custom } = value as Shown;
  if (toJSON !== undefined || custom !== undefined) return false;
  return type === Object
    ? headers === undefined || !(isPlainResponse(value as Fields) || isClientOptions(value as Fields))
    : type === Array && Array.isArray(value);
}

/** Calls `util.inspect.custom` with the arguments that Node gives it. */
function applyInspect(value: Shown): unknown {
  const custom = value[INSPECT];
  if (typeof custom !== "function") return value;
  // Looked up on globalThis so that bundlers add no polyfill.
  const inspect = attempt(() => globalThis.process.getBuiltinModule("node:util").inspect) ?? String;
  return custom.call(value, 2, { depth: 2, colors: false, stylize: String }, inspect);
}

/** What stands for an event, a request, a response or a handle, or nothing for any other object. May throw. */
export function summaryOf(value: object): Fields | string | undefined {
  const hasToJSON = hasMethod(value, "toJSON");
  // Node's own way to show an event leaves out all that it carries.
  if (!hasToJSON && globalThis.Event && value instanceof Event) {
    const { type, detail, data } = value as CustomEvent & MessageEvent;
    return mergeFields([{ type, detail: detail ?? undefined, data }, value]);
  }
  const summary = summariseHttp(value as Fields, hasToJSON || INSPECT in value);
  return summary ?? (hasToJSON ? undefined : describeHandle(value));
}

/** A Map, unless that would lose the values of a repeated name. */
function pairsOf(source: Iterable<[string, unknown]>): object {
  const pairs = [...source];
  const map = new Map(pairs);
  return map.size === pairs.length ? map : pairs;
}

/** What stands for a built-in object of this `kind`, which may be the object itself. Nothing for other kinds. */
function builtInStandIn(value: object, kind: string): unknown {
  if (kind === "Bytes") {
    const view = value as DataView;
    return "length" in value ? value : new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  }
  if (kind.endsWith("ArrayBuffer")) return new Uint8Array(value as ArrayBuffer);
  if (["String", "Number", "Boolean", "BigInt", "Symbol"].includes(kind)) return value.valueOf();
  if (kind === "Promise" || kind.startsWith("Weak")) return `[${kind}]`;
  if (kind === "Headers" || kind === "FormData") return pairsOf(value as Map<string, unknown>);
  if (kind === "URLSearchParams") return `${value}`;
  return kind === "Error" || kind === "Date" ? value : undefined;
}

/** What an object says that it looks like, or else the object itself. */
function ownStandIn(value: object, usesToJSON: boolean): unknown {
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
    const kind = kindOf(shown);
    const builtIn = kind === "Object" ? undefined : builtInStandIn(shown, kind);
    const mayBeSummarised = builtIn === undefined && kind !== "Map" && kind !== "Set" && kind !== "Array";
    const summary = mayBeSummarised && (errorIn(shown) ?? summaryOf(shown));
    // It is final, though it may still have the shape that it was made for.
    if (summary) return summary;
    // As in JSON, the result of one `toJSON` is not asked for its own.
    const next = builtIn ?? ownStandIn(shown, step === 0);
    if (next === shown) return withoutListeners(shown);
    if (!isObject(next)) return next;
    shown = next;
  }
  return TOO_DEEP;
}
