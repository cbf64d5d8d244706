import type { Entry, Fields } from "../../contract/entry.js";
import type { Censor, Verdict } from "../../log/layers.js";
import { Copier } from "../../values/copier.js";
import type { Trail } from "../../values/fields.js";
import { freeKey, put } from "../../values/fields.js";
import { isObject, kindOf } from "../../values/kinds.js";
import { MAX_ENTRY_BYTES, REDACTED } from "../../values/limits.js";
import { snapshot } from "../../values/snapshot.js";
import { messageOf } from "../../values/thrown.js";
import { isPair } from "../../values/unwrap.js";
import { hideUrlPasswords } from "../../values/url-password.js";
import type { SecretKeys } from "./keys.js";
import { hasSeparator, hideValues } from "./text.js";

/** Members that redaction makes equal are told apart, so that none vanishes. */
const distinct = (members: { has(member: unknown): boolean; size: number }, member: unknown): unknown =>
  typeof member === "string" && members.has(member) ? `${member} ${members.size + 1}` : member;

/** Node's requests list their headers once more, as name, value, name, value. */
const isRawList = (key: string | number): key is "rawHeaders" | "rawTrailers" =>
  key === "rawHeaders" || key === "rawTrailers";

const isFlagOrCount = (value: unknown): boolean =>
  value === null || typeof value === "boolean" || (typeof value === "number" && value < 1000);

/** Replaces secrets in text and in copies of values. */
export class Redactor implements Censor {
  readonly itemVerdict: Verdict;
  readonly #secret: SecretKeys;
  readonly #patterns: readonly RegExp[];
  readonly #hidesPasswords: boolean;

  constructor(secret: SecretKeys, patterns: readonly RegExp[]) {
    this.itemVerdict = secret.hidesItems ? "ask-path" : "keep";
    this.#secret = secret;
    this.#patterns = patterns;
    this.#hidesPasswords = secret.isName("password");
  }

  /** A copy of an entry without its secrets. */
  entry(entry: Entry): Entry {
    const copy = snapshot(entry);
    return { ...copy, msg: this.text(copy.msg), fields: this.#scrub(copy.fields, []) as Fields };
  }

  verdictOn(key: string): Verdict {
    if (isRawList(key) || this.#secret.isDoubtful(key) || this.#inKey(key) !== key) return "unusual";
    return this.#secret.isName(key) ? "hide" : this.#secret.mayEndPath(key) ? "ask-path" : "keep";
  }

  hidesPath(trail: Trail): boolean {
    return this.#secret.hides(trail);
  }

  copy(value: unknown, trail: Trail, ancestors: readonly object[]): unknown {
    return this.#scrub(new Copier(MAX_ENTRY_BYTES, Infinity, ancestors).value(value), [...trail]);
  }

  text(text: string): string {
    let rest = text;
    if (hasSeparator(rest)) {
      if (this.#hidesPasswords) rest = hideUrlPasswords(rest);
      if (this.#secret.mayBeIn(rest)) rest = hideValues(rest, this.#secret);
    }
    return this.#patterns.length > 0 ? this.#byPatterns(rest) : rest;
  }

  /** A key may be a URL or a query. One such as `token:count` is only a name. */
  #inKey(key: string): string {
    return /[=@%]/.test(key) ? this.text(key) : this.#byPatterns(key);
  }

  #byPatterns(text: string): string {
    let rest = text;
    for (const pattern of this.#patterns) rest = rest.replace(pattern, (found) => found && REDACTED);
    return rest;
  }

  /** What is left of the value under `key`. `trail` leads to the object that has the key. */
  #under(key: string | number, value: unknown, trail: Trail): unknown {
    if (value === undefined) return value;
    if (typeof key === "string" && this.#secret.isDoubtful(key) && !isFlagOrCount(value)) return REDACTED;
    trail.push(key);
    const isRaw = isRawList(key) && Array.isArray(value);
    let result: unknown = REDACTED;
    if (!this.#secret.hides(trail))
      result = isRaw ? this.#scrubRaw(key.slice("raw".length), value, trail) : this.#scrub(value, trail);
    trail.pop();
    return result;
  }

  /** What hides `headers.cookie` hides its twin in `rawHeaders`. */
  #scrubRaw(twin: string, items: unknown[], trail: Trail): unknown[] {
    return items.map((item, index) =>
      index % 2 && this.#secret.hides([...trail.slice(0, -1), twin, messageOf(items[index - 1])])
        ? REDACTED
        : this.#under(index, item, trail),
    );
  }

  /** In a list of pairs, as `[...headers]` and `Object.entries` give, each name is the key of its value. */
  #scrubList(list: unknown[], trail: Trail): unknown[] {
    const hasPairs = isPair(list[0]);
    return list.map((item, index) => {
      const shown = this.#under(index, item, trail);
      if (!hasPairs || !isPair(item) || !isPair(shown)) return shown;
      const [name, value] = item;
      const isSecret =
        this.#secret.hides([...trail, name]) || (this.#secret.isDoubtful(name) && !isFlagOrCount(value));
      return isSecret ? [shown[0], REDACTED] : shown;
    });
  }

  /** Changes a value of a snapshot, in place if it can. */
  #scrub(value: unknown, trail: Trail): unknown {
    if (typeof value === "string") return this.text(value);
    if (!isObject(value)) return value;
    const kind = kindOf(value);
    if (kind === "Array") return this.#scrubList(value as unknown[], trail);
    if (kind === "Set") {
      const set = new Set<unknown>();
      for (const item of value as Set<unknown>) set.add(distinct(set, this.#under(set.size, item, trail)));
      return set;
    }
    if (kind === "Map") {
      const map = new Map<unknown, unknown>();
      for (const [key, item] of value as Map<unknown, unknown>) {
        const hidden = this.#under(typeof key === "string" ? key : map.size, item, trail);
        map.set(distinct(map, this.#scrub(key, trail)), hidden);
      }
      return map;
    }
    if (kind !== "Object" && kind !== "Error") return value;
    for (const [index, key] of Object.getOwnPropertyNames(value).entries()) {
      const item = this.#under(key, (value as Fields)[key], trail);
      const name = kind === "Object" ? this.#inKey(key) : key;
      if (name === key) {
        (value as Fields)[key] = item;
      } else {
        delete (value as Fields)[key];
        put(value, freeKey(value, Object.hasOwn(value, name) ? `${name} ${index + 1}` : name), item);
      }
    }
    return value;
  }
}
