import type { Entry, Fields } from "../../contract/entry.js";
import type { Censor, Verdict } from "../../log/layers.js";
import { Copier } from "../../values/copier.js";
import type { Trail } from "../../values/fields.js";
import { freeKey, put } from "../../values/fields.js";
import { isObject, kindOf } from "../../values/kinds.js";
import { MAX_ENTRY_BYTES, REDACTED } from "../../values/limits.js";
import { isPair, isValueKey, namesIn } from "../../values/named.js";
import { copyEntry } from "../../values/snapshot.js";
import { messageOf } from "../../values/thrown.js";
import { hideUrlPasswords } from "../../values/url-password.js";
import { hideForms } from "./forms.js";
import { isInnocent } from "./innocent.js";
import type { SecretKeys } from "./keys.js";
import { hidesValue } from "./keys.js";
import { hasSeparator, hideValues, isExceptedAt } from "./text/index.js";

/**
 * A copy overrates small objects up to four times. With this room it cuts nothing that a line would hold, and so
 * gives what redacting on the way does. The format cuts what is then too large.
 */
const ROOM = 4 * MAX_ENTRY_BYTES;

/** Members that redaction makes equal are told apart, so that none vanishes. */
const distinct = (members: { has(member: unknown): boolean; size: number }, member: unknown): unknown =>
  typeof member === "string" && members.has(member) ? `${member} ${members.size + 1}` : member;

/** Node's requests list their headers once more, as name, value, name, value. */
const isRawList = (key: string | number): key is "rawHeaders" | "rawTrailers" =>
  key === "rawHeaders" || key === "rawTrailers";

/** Replaces secrets in text and in copies of values. */
export class Redactor implements Censor {
  readonly itemVerdict: Verdict;
  readonly #secret: SecretKeys;
  readonly #patterns: readonly RegExp[];
  readonly #hidesPasswords: boolean;
  readonly #isExcepted = (text: string, start: number): boolean => isExceptedAt(text, start, this.#secret);

  constructor(secret: SecretKeys, patterns: readonly RegExp[]) {
    this.itemVerdict = secret.named.hasItems || secret.excepted.hasItems ? "ask-path" : "keep";
    this.#secret = secret;
    this.#patterns = patterns;
    this.#hidesPasswords = secret.hasUsual || secret.named.hasName("password");
  }

  /** A copy of an entry without its secrets. */
  entry(entry: Entry): Entry {
    const copy = copyEntry(entry, { room: ROOM });
    return { ...copy, msg: this.text(copy.msg), fields: this.#scrub(copy.fields, []) as Fields };
  }

  verdictOn(key: string): Verdict {
    const { named, excepted, ofName } = this.#secret;
    const standing = ofName(key);
    if (isRawList(key) || standing === "doubtful" || standing === "place" || this.#inKey(key) !== key)
      return "unusual";
    if (standing === "named") return "hide";
    if (standing === "excepted" || excepted.mayEndPath(key)) return "ask-path";
    return standing === "usual" ? "hide" : named.mayEndPath(key) ? "ask-path" : "keep";
  }

  hidesPath(trail: Trail): boolean {
    return hidesValue(this.#secret.at(trail), "");
  }

  copy(value: unknown, trail: Trail, ancestors: readonly object[]): unknown {
    return this.#at([...trail], new Copier(ROOM, Infinity, ancestors).value(value));
  }

  text(text: string): string {
    return this.#patterns.length === 0 && isInnocent(text) ? text : this.searchText(text);
  }

  /** The same, without the short cut. */
  searchText(text: string): string {
    return this.#byKeys(this.#secret.hasUsual ? hideForms(text, this.#isExcepted) : text);
  }

  /** All that is done to text but for the known forms. */
  #byKeys(text: string): string {
    let rest = text;
    if (hasSeparator(rest)) {
      if (this.#hidesPasswords) rest = hideUrlPasswords(rest);
      if (this.#secret.mayBeIn(rest)) rest = hideValues(rest, this.#secret);
    }
    return this.#patterns.length > 0 ? this.#byPatterns(rest) : rest;
  }

  /** A key may be a URL or a query. One such as `token:count` is only a name. */
  #inKey(key: string): string {
    if (/[=@%]/.test(key)) return this.text(key);
    return this.#byPatterns(this.#secret.hasUsual ? hideForms(key, this.#isExcepted) : key);
  }

  #byPatterns(text: string): string {
    let rest = text;
    for (const pattern of this.#patterns) rest = rest.replace(pattern, (found) => found && REDACTED);
    return rest;
  }

  /** What is left of the value at the end of `trail`. */
  #at(trail: Trail, value: unknown): unknown {
    const standing = this.#secret.at(trail);
    if (hidesValue(standing, value)) return REDACTED;
    if (standing === "excepted" && typeof value === "string") return this.#byKeys(value);
    const key = trail.at(-1) ?? "";
    return isRawList(key) && Array.isArray(value)
      ? this.#scrubRaw(key.slice("raw".length), value, trail)
      : this.#scrub(value, trail);
  }

  /** What is left of the value under `key`. `trail` leads to the object that has the key. */
  #under(key: string | number, value: unknown, trail: Trail): unknown {
    trail.push(key);
    const result = this.#at(trail, value);
    trail.pop();
    return result;
  }

  /** Whether a `name` that stands beside a value hides it, as it would as a key at the end of `trail`. */
  #hidesBeside(name: unknown, value: unknown, trail: Trail): boolean {
    return typeof name === "string" && hidesValue(this.#secret.at([...trail, name]), value);
  }

  /** What hides `headers.cookie` hides its twin in `rawHeaders`. */
  #scrubRaw(twin: string, items: unknown[], trail: Trail): unknown[] {
    return items.map((item, index) =>
      index % 2 && this.#hidesBeside(messageOf(items[index - 1]), item, [...trail.slice(0, -1), twin])
        ? REDACTED
        : this.#under(index, item, trail),
    );
  }

  /** In a list of pairs, as `[...headers]` and `Object.entries` give, each name is the key of its value. */
  #scrubList(list: unknown[], trail: Trail): unknown[] {
    const hasPairs = isPair(list[0]);
    return list.map((item, index) => {
      const shown = this.#under(index, item, trail);
      const isSecret = hasPairs && isPair(item) && this.#hidesBeside(item[0], item[1], trail);
      return isSecret && isPair(shown) ? [shown[0], REDACTED] : shown;
    });
  }

  #scrubObject(object: Fields, trail: Trail, isError: boolean): Fields {
    const keys = Object.getOwnPropertyNames(object);
    // Read before any is changed. In a list, `{ name, value }` stands for a key of that list.
    const names = keys.some(isValueKey) ? namesIn(object) : [];
    const holder = names.length > 0 && typeof trail.at(-1) === "number" ? trail.slice(0, -1) : trail;
    for (const [index, key] of keys.entries()) {
      const isSecret = isValueKey(key) && names.some((name) => this.#hidesBeside(name, object[key], holder));
      const item = isSecret ? REDACTED : this.#under(key, object[key], trail);
      const name = isError ? key : this.#inKey(key);
      if (name === key) {
        object[key] = item;
      } else {
        delete object[key];
        put(object, freeKey(object, Object.hasOwn(object, name) ? `${name} ${index + 1}` : name), item);
      }
    }
    return object;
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
    return kind === "Object" || kind === "Error"
      ? this.#scrubObject(value as Fields, trail, kind === "Error")
      : value;
  }
}
