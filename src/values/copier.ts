// Deep copies that are safe to read: no getters, no cycles, bounded depth and size.

import type { Fields } from "../contract/entry.js";
import { blankError, ERROR_KEYS, errorFields } from "./errors.js";
import { isMethod, put, read } from "./fields.js";
import { isObject, kindOf } from "./kinds.js";
import { CIRCULAR, cut, MAX_DEPTH, MAX_ENTRY_BYTES, TOO_DEEP, TRUNCATED } from "./limits.js";
import { threw } from "./thrown.js";
import { unwrap } from "./unwrap.js";

/** Down to this depth, an object that is too large shares its room among its values. Below, it is cut at its end. */
const SHARING_DEPTH = 3;
/** With less room than this for each value, there is nothing worth sharing. */
const LEAST_SHARE = 12;
/** More than its brackets take, as an object costs more time to copy than text of that length. */
const OBJECT_SIZE = 8;
/** About what a value takes in memory besides its text. */
const OVERHEAD = 32;

/**
 * A string that keeps no larger one alive. V8 makes a slice point into its original, and joining
 * is what makes it copy the characters.
 */
export const detach = (text: string): string => (text.length < 13 ? text : ` ${text}`.slice(1));

/** Copies the values of one entry. Errors, Maps, Sets, Dates and typed arrays stay what they are. */
export class Copier {
  /** About how much memory the copies take. */
  bytes = 0;
  /** Counts down roughly as the written form would grow, which bounds graphs whose shared parts multiply. */
  #room: number;
  readonly #maxItems: number;
  readonly #ancestors: object[];
  /** Whether objects share their room. That reads values more than once, so it waits for a first try to fail. */
  #sharing = false;

  /** A list of more than `maxItems` is cut too, with a marker that gives its length. The values stand inside `ancestors`. */
  constructor(room: number, maxItems = Infinity, ancestors: readonly object[] = []) {
    this.#ancestors = [...ancestors];
    this.#room = Math.floor(room);
    this.#maxItems = maxItems;
  }

  /** A copy of the properties of `source`. If they do not all fit, the largest values are cut first. */
  fields(source: object): Fields {
    const [room, bytes] = [this.#room, this.bytes];
    const whole = this.#properties(source, {});
    if (this.#room >= 0) return whole;
    [this.#room, this.bytes, this.#sharing] = [room, bytes, true];
    return this.#properties(source, {});
  }

  /** Adds to what room is left. */
  addRoom(size: number): void {
    this.#room = Math.max(this.#room, 0) + Math.floor(size);
  }

  value(value: unknown): unknown {
    this.#spend(0);
    if (!isObject(value)) return this.#primitive(value);
    const ancestors = this.#ancestors;
    if (ancestors.includes(value)) return CIRCULAR;
    if (ancestors.length >= MAX_DEPTH) return TOO_DEEP;
    ancestors.push(value);
    this.#spend(OBJECT_SIZE);
    try {
      const shown = unwrap(value);
      return isObject(shown) ? this.#object(shown) : this.#primitive(shown ?? null);
    } catch (error) {
      return this.#primitive(threw(error));
    } finally {
      ancestors.pop();
    }
  }

  #spend(size: number): void {
    this.#room -= size + 2;
    this.bytes += size + OVERHEAD;
  }

  #primitive(value: unknown): unknown {
    if (typeof value !== "string") return value;
    const text = cut(value, Math.max(this.#room, LEAST_SHARE));
    this.#spend(text.length);
    return detach(text);
  }

  #object(value: object): unknown {
    switch (kindOf(value)) {
      case "Error":
        return this.#error(value);
      case "Array": {
        const list = value as unknown[];
        return this.#items(list.keys(), list.length, (index) => this.value(read(list, index)));
      }
      case "Set": {
        const set = value as Set<unknown>;
        return new Set(this.#items(set, set.size, (item) => this.value(item)));
      }
      case "Map": {
        const map = value as Map<unknown, unknown>;
        const pairs = this.#items(
          map,
          map.size,
          ([key, item]) => [this.value(key), this.value(item)] as const,
        );
        return new Map(pairs.map((pair) => (typeof pair === "string" ? [pair, true] : pair)));
      }
      case "Date":
        return new Date(+value);
      case "RegExp":
        return new RegExp(value as RegExp);
      case "Bytes": {
        const { length } = value as Uint8Array;
        // Not `value.slice`, which for a Buffer shares the memory.
        const bytes = Uint8Array.prototype.slice.call(
          value,
          0,
          Math.min(Math.max(this.#room, 0), this.#maxItems),
        );
        this.#spend(bytes.byteLength);
        return bytes.length < length ? [bytes, this.#marker(bytes.length, length)] : bytes;
      }
      default:
        return this.#properties(value, {});
    }
  }

  #error(error: object): object {
    const copy = Object.setPrototypeOf(blankError(), Object.getPrototypeOf(error));
    put(copy, "toJSON", undefined, false);
    const fields = errorFields(error);
    // The copy is of the same class. Were that its `name` too, it would no longer equal the original.
    if (!Object.hasOwn(error, "name") && read(error, "name") === "Error") delete fields.name;
    const listed = Object.keys(error);
    return this.#properties(
      fields,
      copy,
      ERROR_KEYS.filter((key) => !listed.includes(key)),
    );
  }

  #marker(kept: number, length: number): string {
    return kept === this.#maxItems ? `${TRUNCATED} ${length} in all` : TRUNCATED;
  }

  #items<T, C>(items: Iterable<T>, length: number, copy: (item: T) => C): (C | string)[] {
    const list: (C | string)[] = [];
    for (const item of items) {
      if (this.#room < 0 || list.length === this.#maxItems)
        return [...list, this.#marker(list.length, length)];
      list.push(copy(item));
    }
    return list;
  }

  #properties(source: object, target: Fields, unlisted?: string[]): Fields {
    const keys = Object.keys(source);
    const shares =
      this.#sharing && this.#ancestors.length < SHARING_DEPTH && this.#room >= keys.length * LEAST_SHARE;
    const shared = shares ? this.#share(source, keys) : undefined;
    for (const key of keys) {
      if (!shared && this.#room < 0) {
        put(target, TRUNCATED, true);
        break;
      }
      const copy = shared ? shared.get(key) : this.#property(source, key);
      if (key.length > MAX_ENTRY_BYTES) put(target, TRUNCATED, true);
      else if (!isMethod(key, copy)) put(target, key, copy, !unlisted?.includes(key));
    }
    return target;
  }

  #property(source: object, key: string): unknown {
    this.#spend(key.length);
    return this.value(read(source, key));
  }

  /** Values that fit an equal share are kept whole. The others divide what those leave, and are cut to that. */
  #share(source: object, keys: string[]): Map<string, unknown> {
    const copies = new Map<string, unknown>();
    let [left, large] = [this.#room, keys];
    /** Copies a value within `share`, and keeps the copy if it is whole or `mayCut`. */
    const take = (key: string, share: number, mayCut: boolean): boolean => {
      const { bytes } = this;
      [this.#room, this.#sharing] = [share, mayCut];
      const copy = this.#property(source, key);
      if (this.#room < 0 && !mayCut) {
        this.bytes = bytes;
        return false;
      }
      copies.set(key, copy);
      left -= share - Math.max(this.#room, 0);
      return true;
    };
    // Another round is worth its time only while there is a choice, and the shares have grown.
    for (let share = 0; large.length > 1 && left / large.length > share * 1.5 + 1; ) {
      share = Math.floor(left / large.length);
      large = large.filter((key) => !take(key, share, false));
    }
    for (const [index, key] of large.entries()) take(key, Math.floor(left / (large.length - index)), true);
    [this.#room, this.#sharing] = [left, true];
    return copies;
  }
}
