import type { Trail } from "../../../values/fields.js";
import { MAX_DEPTH } from "../../../values/limits.js";
import type { FoundKey } from "./key.js";

/**
 * Follows the brackets of a text, to tell which keys another is inside. A path among the exceptions lets a secret
 * through, so it is not enough that its keys have come before.
 */
export class Nesting {
  readonly #text: string;
  /** For each open bracket, the key in front of it. The item of a list has "". */
  readonly #open: string[] = [];
  #read = 0;
  #lastKey = "";

  constructor(text: string) {
    this.#text = text;
  }

  /** The keys around `key`, whose separator ends at `end`. To be asked for each key in turn. */
  around(key: FoundKey, end: number): Trail {
    const open = this.#open;
    for (; this.#read < key.start; this.#read++) {
      const char = this.#text[this.#read] as string;
      if (char === "{" || char === "[") open.push(this.#lastKey);
      else if (char === "}" || char === "]") open.pop();
      if (char > " " && char !== '"' && char !== "\\") this.#lastKey = "";
    }
    // In a form's `game[id]`, the key itself is in brackets.
    const holder = /(\w+)\[$/.exec(key.before)?.[1];
    if (holder) open.pop();
    [this.#read, this.#lastKey] = [end, key.name];
    return [...open.slice(Math.max(open[0] ? 0 : 1, open.length - MAX_DEPTH)), ...(holder ? [holder] : [])];
  }
}
