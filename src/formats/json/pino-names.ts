// In pino, a child with the binding `name` writes that as its logger's name. No field passes for that key here, so
// `asPino` declares the names that its children have.

import { hasField, plain } from "../../log/layers.js";
import type { Encode } from "../fit.js";

/** With more names than this for a log, they are data, and stay fields. */
const MAX_NAMES = 1024;

const declared = /* @__PURE__ */ new Map<string, Set<unknown>>();

export function declarePinoName(log: string, name: string): void {
  const names = declared.get(log) ?? new Set();
  if (names.size < MAX_NAMES && declared.size < MAX_NAMES) declared.set(log, names.add(name));
}

/** Writes a declared name in the place of its log's. */
export const withPinoNames =
  (encode: Encode): Encode =>
  (entry, out) => {
    const names = declared.get(entry.log);
    if (!names || !hasField(entry, "name")) return encode(entry, out);
    const { name, ...fields } = entry.fields;
    return encode(names.has(name) ? { ...plain(entry), log: name as string, fields } : entry, out);
  };
