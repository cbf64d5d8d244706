// Which keys `redact` hides: those that the user named, and the usual ones less the user's exceptions.

import { memoize } from "../../formats/memo.js";
import type { Trail } from "../../values/fields.js";
import { KeyList } from "./key-list.js";
import type { Secrecy } from "./usual.js";
import { LAST_WORDS, SECRET_STEMS, secrecyOf } from "./usual.js";

/** What a key says of its value. One that the user `named` hides any value. */
export type Standing = "named" | "excepted" | Secrecy | "ordinary";

/** Whether a key of this standing hides a value. */
export function hidesValue(standing: Standing, value: unknown): boolean {
  if (standing === "ordinary" || standing === "excepted" || value === undefined) return false;
  if (standing === "named") return true;
  if (value === null || typeof value === "boolean") return false;
  if (standing === "doubtful") return !(typeof value === "number" && value < 1000);
  return !(standing === "place" && typeof value === "string" && /^(?:\.{0,2}\/|[A-Z]:\\)/.test(value));
}

/** An expression that matches at least `name`, in any letter case. */
const toSource = (name: string): string => name.replace(/[^\w-]/g, "[^]");

export class SecretKeys {
  readonly named: KeyList;
  readonly excepted: KeyList;
  readonly hasUsual: boolean;
  /** The standing of a key wherever it is. A path may give it another. */
  readonly ofName: (key: string) => Standing;
  readonly #mention: RegExp;
  readonly #lastWord: RegExp;

  constructor(keys: readonly unknown[], defaults: boolean, except: readonly unknown[] = []) {
    this.named = new KeyList("Each key of redact()", keys);
    this.excepted = new KeyList("Each exception of redact()", except);
    this.hasUsual = defaults;
    const words = [...this.named.words.map(toSource), ...(defaults ? [SECRET_STEMS] : [])];
    this.#mention = new RegExp(words.join("|") || "(?!)", "i");
    const lastWords = [...this.named.words, ...this.excepted.words].flatMap((name) =>
      name.split(" ").slice(1),
    );
    this.#lastWord = new RegExp(`^(?:${[...lastWords.map(toSource), LAST_WORDS].join("|")})$`, "i");
    const ofName = (key: string): Standing => {
      if (this.named.hasName(key)) return "named";
      return this.excepted.hasName(key) ? "excepted" : (defaults && secrecyOf(key)) || "ordinary";
    };
    const remembered = memoize(ofName);
    this.ofName = (key) => (key.length > 64 ? ofName(key) : remembered(key));
  }

  /** False if `text` surely has none of the keys, which is quick to tell. */
  mayBeIn(text: string): boolean {
    return this.#mention.test(text);
  }

  /** False if no name of several words ends in `word`. */
  mayEndName(word: string): boolean {
    return this.#lastWord.test(word);
  }

  /** The standing of the last of the keys and positions that lead to a value. */
  at(trail: Trail): Standing {
    const last = trail.at(-1);
    const standing = typeof last === "string" ? this.ofName(last) : "ordinary";
    if (standing === "named" || this.named.hasPath(trail)) return "named";
    return this.excepted.hasPath(trail) ? "excepted" : standing;
  }

  /** The standing of a key in text, where `db.password` is also a path. `outer` are the keys that it is inside. */
  inText(key: string, outer: Trail = []): Standing {
    const standing = this.ofName(key);
    if (standing === "named" || standing === "excepted") return standing;
    const dot = key.lastIndexOf(".");
    const last = dot < 0 ? standing : this.ofName(key.slice(dot + 1));
    if (last !== "named" && this.excepted.hasPaths && this.excepted.hasPath([...outer, ...key.split(".")]))
      return "excepted";
    return last === "ordinary" ? standing : last;
  }
}
