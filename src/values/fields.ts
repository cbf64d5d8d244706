// Reading and writing the properties of objects that may have any key, and getters that throw.
import type { Fields } from "../contract/entry.js";
import { threw } from "./thrown.js";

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
export const copyFields = (source: object): Fields => mergeFields([source]);

/** The own properties of `source` as `show` gives them, less those that come out undefined. */
export function mapFields(source: object, show = (_: string, value: unknown): unknown => value): Fields {
  const fields: Fields = {};
  for (const key of Object.keys(source)) {
    const shown = show(key, read(source, key));
    if (shown !== undefined) put(fields, key, shown);
  }
  return fields;
}

/** The last number that `freeKey` used for an object, so that no search starts over. */
const lastNumbers = new WeakMap<object, number>();

/**
 * The one rule for a key that is taken, by default as a property of `fields`: it gains up to four `_` in front, or
 * else a number, as in `_5_key`.
 */
export function freeKey(
  fields: object,
  key: string,
  isTaken = (name: string): boolean => Object.hasOwn(fields, name),
): string {
  let free = key;
  for (let marks = 0; isTaken(free); marks++) {
    if (marks < 4) {
      free = `_${free}`;
    } else {
      const number = (lastNumbers.get(fields) ?? 4) + 1;
      lastNumbers.set(fields, number);
      free = `_${number}_${key}`;
    }
  }
  return free;
}

/** Whether a key and its value are left out: a `toJSON` method must not run a second time on a copy. */
export const isMethod = (key: string, value: unknown): boolean =>
  key === "toJSON" && typeof value === "function";

/** The keys and positions that lead to a value. */
export type Trail = (string | number)[];

/** A new object with the fields of all the layers, of which the later win. A throwing getter spoils its own value only. */
export function mergeFields(layers: readonly (object | undefined)[]): Fields {
  const merged: Fields = {};
  for (const layer of layers) {
    if (!layer) continue;
    try {
      // Several times as fast as a spread of each. But it assigns, which for this key would set the prototype.
      if (!Object.hasOwn(layer, "__proto__")) {
        Object.assign(merged, layer);
        continue;
      }
    } catch {
      // A getter threw, or the key is read-only on a frozen Object.prototype.
    }
    for (const key of Object.keys(layer)) put(merged, key, read(layer, key));
  }
  return merged;
}
