// What a value looks like in a log. Snapshots, formats and modifiers all go through here, so they agree.
import type { Fields } from "../contract/entry.js";
import { kindOf } from "./kinds.js";

export function applyToJSON(value: object): unknown {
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
