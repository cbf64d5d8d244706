// The option `by`, with which a filter treats the entries that have one value as a group.

import { expect } from "../checks/options.js";
import type { Entry } from "../contract/entry.js";
import type { FilterInput } from "../contract/parts.js";
import { valueAt } from "../formats/lookup.js";
import { isInLayers } from "../log/layers.js";

export function checkBy(owner: string, by: unknown): void {
  expect(by === undefined || (typeof by === "string" && by), `The by of ${owner}`, "a field name", by);
}

/** The value of a field, without merging an entry's layers for it. Nothing for `null`. */
function fieldOf(input: FilterInput, key: string): unknown {
  const entry = input as Entry;
  const layers = isInLayers(entry) && !entry.censor && !key.includes(".") ? entry.layers : undefined;
  return (
    valueAt(layers ? layers.findLast((layer) => Object.hasOwn(layer, key)) : input.fields, key) ?? undefined
  );
}

/** What an entry has under `by`, which is `msg`, `level` or a field. */
export function groupOf(input: FilterInput, by: string): unknown {
  if (by !== "msg") return by === "level" ? input.level : fieldOf(input, by);
  if ("msg" in input) return input.msg;
  throw new Error(
    'a filter by "msg" was not shown the message. Register it as a filter itself, with a manager of this version',
  );
}

/** A number from 0 up to 1 that depends on the text alone. Services share it, so it must stay as it is. */
export function hashOf(text: string): number {
  // FNV-1a, and then the last step of MurmurHash3, which spreads ids that differ only at their ends.
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32;
}
