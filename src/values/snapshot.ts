import type { Entry, Fields } from "../contract/entry.js";
import { blankError, ERROR_KEYS, errorFields } from "./errors.js";
import { isMethod, put, read } from "./fields.js";
import { isObject, kindOf } from "./kinds.js";
import { CIRCULAR, MAX_DEPTH, MAX_ENTRY_BYTES, TOO_DEEP, TRUNCATED } from "./limits.js";
import { threw } from "./thrown.js";
import { unwrap } from "./unwrap.js";

/**
 * A copy of an entry that shares nothing with the caller's objects and is safe to read: no getters,
 * no cycles, bounded depth and size. Errors, Maps, Sets, Dates and typed arrays stay what they are.
 * `meter` grows by roughly the bytes that the copy holds.
 */
export function copyEntry(entry: Entry, meter: { bytes: number }): Entry {
  const ancestors: object[] = [];
  // Counts down roughly as the written form would grow, which bounds graphs whose shared parts multiply.
  let room = MAX_ENTRY_BYTES;
  // One huge field must not cost the small ones after it.
  let secondChances = 32;

  const spend = (size: number): void => {
    room -= size + 2;
    meter.bytes += size + 32;
  };

  /** The standard keys of an error are enumerable only if they are `listed`. */
  const copyProperties = (source: object, target: object, listed = ERROR_KEYS): object => {
    for (const key of Object.keys(source)) {
      if (room < 1024 && !ancestors.length && secondChances-- > 0) room = 1024;
      if (room < 0) {
        put(target, TRUNCATED, true);
        break;
      }
      const value = read(source, key);
      spend(key.length);
      if (!isMethod(key, value))
        put(target, key, copy(value), !ERROR_KEYS.includes(key) || listed.includes(key));
    }
    return target;
  };

  const copyItems = (items: Iterable<unknown>, each: (item: never) => unknown, marker: unknown): never[] => {
    const list: unknown[] = [];
    for (const item of items) {
      if (room < 0) return [...list, marker] as never[];
      list.push(each(item as never));
    }
    return list as never[];
  };

  const copyObject = (value: object): unknown => {
    switch (kindOf(value)) {
      case "Error": {
        const error = Object.setPrototypeOf(blankError(), Object.getPrototypeOf(value));
        put(error, "toJSON", undefined, false);
        return copyProperties(errorFields(value), error, Object.keys(value));
      }
      case "Array":
        return copyItems((value as unknown[]).keys(), (index) => copy(read(value, index)), TRUNCATED);
      case "Set":
        return new Set(copyItems(value as Set<unknown>, copy, TRUNCATED));
      case "Map":
        return new Map(
          copyItems(value as Map<unknown, unknown>, ([key, item]: unknown[]) => [copy(key), copy(item)], [
            TRUNCATED,
            true,
          ]),
        );
      case "Date":
        return new Date(+value);
      case "RegExp":
        return new RegExp(value as RegExp);
      case "Bytes": {
        // Not `value.slice`, which for a Buffer shares the memory.
        const bytes = Uint8Array.prototype.slice.call(value, 0, Math.max(room, 0));
        spend(bytes.byteLength);
        return bytes.length < (value as Uint8Array).length ? [bytes, TRUNCATED] : bytes;
      }
      default:
        return copyProperties(value, {});
    }
  };

  const copyPrimitive = (value: unknown): unknown => {
    if (typeof value !== "string") return value;
    const fits = Math.max(room, 64);
    // The whole length, as a slice keeps the original string alive.
    spend(value.length);
    return value.length > fits ? value.slice(0, fits) + TRUNCATED : value;
  };

  const copy = (value: unknown): unknown => {
    spend(0);
    if (!isObject(value)) return copyPrimitive(value);
    if (ancestors.includes(value)) return CIRCULAR;
    if (ancestors.length >= MAX_DEPTH) return TOO_DEEP;
    ancestors.push(value);
    try {
      const shown = unwrap(value);
      return isObject(shown) ? copyObject(shown) : copyPrimitive(shown);
    } catch (error) {
      return copyPrimitive(threw(error));
    } finally {
      ancestors.pop();
    }
  };

  return {
    ...entry,
    msg: copyPrimitive(entry.msg) as string,
    fields: copyProperties(entry.fields, {}) as Fields,
  };
}

/** A deep copy of an entry, for an output that keeps entries: it shows the values as they are now. */
export const snapshot = (entry: Entry): Entry => copyEntry(entry, { bytes: 0 });
