// A shape describes a line of JSON: which keys it has, and which fields move to them.

import type { Entry, Fields, Site } from "../../contract/entry.js";
import type { Layers } from "../../log/layers.js";
import { read } from "../../values/fields.js";
import { isRecord } from "../../values/kinds.js";
import { attempt } from "../../values/thrown.js";
import { isPlainData } from "../../values/unwrap.js";
import { keyFor } from "./keys.js";
import type { OwnKeys } from "./value.js";
import { writeJson, writeKey, writeMembers } from "./value.js";

/** In a head, where the time stands as ISO 8601 text or as epoch milliseconds, and after it the message. */
export const [ISO_TIME, EPOCH_TIME, MESSAGE] = [Symbol("iso"), Symbol("epoch"), Symbol("message")];

export interface Shape {
  /** The members that every line starts with, in order. */
  head(entry: Pick<Entry, "level" | "severity" | "log">): [key: string, value: unknown][];
  site(site: Site): Fields;
  /** The key of a thread other than 0. */
  readonly thread: string | undefined;
  /** By field: the members that it becomes, or nothing for a value of another form, which stays a field. */
  readonly moves?: Readonly<Record<string, (value: unknown) => Fields | undefined>>;
  /** All the keys that the reader gives a meaning. A field of such a name gains `_` in front. */
  readonly keys: readonly string[];
  /** Whether the reader takes `a.b` and `a: { b }` for the same. */
  readonly dotted?: boolean;
  /** An error as an object, if not as patchlog writes it. */
  errorFields?(error: object): Fields;
}

/** What a shape does with the fields that it has a use for, or whose names it has taken. */
export function ownKeysOf({ keys, moves = {}, dotted }: Shape): OwnKeys {
  const taken = new Set(keys);
  const parents = new Set(
    dotted ? keys.flatMap((key) => Array.from(key.matchAll(/\./g), ({ index }) => key.slice(0, index))) : [],
  );
  /** `log: { level }` passes for `log.level`, and `log: "text"` leaves no place for it. `log: { other }` is fine. */
  const clashes = (key: string, value: unknown): boolean => {
    if (!parents.has(key)) return taken.has(key);
    const isFields = attempt(() => isRecord(value) && isPlainData(value));
    return (
      !isFields ||
      Object.keys(value as Fields).some((inner) => clashes(`${key}.${inner}`, read(value as Fields, inner)))
    );
  };
  const freeName = (key: string, layers: Layers): string =>
    taken.has(key) || layers.some((layer) => Object.hasOwn(layer, key)) ? freeName(`_${key}`, layers) : key;

  return {
    has: (key) => taken.has(key) || parents.has(key) || Object.hasOwn(moves, key),
    write(out, key, value, layers) {
      const moved = Object.hasOwn(moves, key) ? attempt(() => moves[key]?.(value)) : undefined;
      if (moved) {
        writeMembers(out, moved, keyFor(key));
      } else {
        writeKey(out, clashes(key, value) ? freeName(`_${key}`, layers) : key);
        writeJson(out, value);
      }
    },
  };
}
