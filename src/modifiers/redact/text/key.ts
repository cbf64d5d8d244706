// The key in front of a separator, found by looking back a bounded way.

import type { SecretKeys } from "../keys.js";

export const MAX_KEY = 128;

export interface FoundKey {
  readonly name: string;
  readonly quoted: boolean;
  /** The few characters in front of it. Empty at the start of the text. */
  readonly before: string;
  readonly start: number;
}

export const isQuote = (char: string | undefined): boolean => char === '"' || char === "'" || char === "`";
const isWordChar = (char: string): boolean => /[\w$.-]/.test(char) || char > "\u00bf";

const keyAt = (text: string, start: number, stop: number, quoted: boolean): FoundKey => ({
  name: text.slice(start, stop),
  quoted,
  before: text.slice(Math.max(0, start - 48), start),
  start,
});

/** The key that ends just before `end`. */
export function keyBefore(text: string, end: number): FoundKey {
  const floor = Math.max(0, end - MAX_KEY);
  let stop = end;
  while (stop > floor && (text[stop - 1] === " " || text[stop - 1] === "\t")) stop--;
  // The positions of `password[]` and `password[0]` are no part of the key.
  if (text[stop - 1] === "]" || text.startsWith("%5", stop - 3))
    stop -= /(?:(?:\[|%5B)\d{0,6}(?:\]|%5D)){1,4}$/i.exec(text.slice(floor, stop))?.[0].length ?? 0;
  const quote = text[stop - 1];
  const quoted = isQuote(quote);
  if (quoted) {
    stop--;
    while (stop > floor && text[stop - 1] === "\\") stop--;
  } else if (quote === "]") {
    // A form's `user[password]`, as it stands or encoded.
    stop--;
  } else if (quote?.toUpperCase() === "D" && text.startsWith("%5", stop - 3)) {
    stop -= 3;
  }
  let start = stop;
  while (start > floor && (quoted ? text[start - 1] !== quote : isWordChar(text[start - 1] as string)))
    start--;
  if (!quoted) {
    // The letters and digits of an escape in front are no part of it, nor are the dashes of a flag.
    const word = text.slice(Math.max(0, start - 1), stop);
    start += /^(?:%([\dA-F]{2})|\\([nrt]|u[\dA-F]{4}))/i.exec(word)?.[0].slice(1).length ?? 0;
    while (text[start] === "-") start++;
  }
  // In `token: '=>'`, the quote opens a value and closes no key.
  const isKey = !quoted || !/[:=] ?$/.test(text.slice(Math.max(start, stop - 2), stop));
  return keyAt(text, isKey ? start : stop, stop, quoted);
}

/** The key with the one or two words before it, if they make a name that has a standing, as in `API key`. */
export function withWordsBefore(text: string, key: FoundKey, secret: SecretKeys): FoundKey {
  if (key.quoted || !secret.mayEndName(key.name)) return key;
  const stop = key.start + key.name.length;
  let [best, longer] = [key, key];
  for (
    let words = 0;
    words < 2 && text[longer.start - 1] === " " && isWordChar(text[longer.start - 2] ?? "");
    words++
  ) {
    longer = keyAt(text, keyBefore(text, longer.start).start, stop, false);
    const standing = secret.ofName(longer.name);
    // The usual names go by their ends, so any word before one would do.
    if (
      standing === "named" ||
      standing === "excepted" ||
      (standing === "usual" && secret.ofName(best.name) === "ordinary")
    )
      best = longer;
  }
  return best;
}

const NAME = /\b(?:name|key)\\{0,15}["']? ?[:=] ?(?:\\{0,15}["']([\w .-]{1,64})|([\w.-]{1,64}))/gi;

/** The name that stands before the key `value` in the same object, as in `{"name":"PORT","value":80}`. */
export function nameBefore(text: string, { start }: FoundKey): string | undefined {
  const lead = text.slice(Math.max(0, start - MAX_KEY), start);
  const sameObject = lead.slice(Math.max(lead.lastIndexOf("{"), lead.lastIndexOf("}")) + 1);
  const [, quoted, bare] = [...sameObject.matchAll(NAME)].at(-1) ?? [];
  return quoted ?? bare;
}

/** Whether a key is the first thing on its line, or in a string. */
export const startsLine = ({ before }: FoundKey): boolean =>
  /(?:^|[\r\n"']|\\[rn])[\s<>]*(?:export |- )?$/.test(before);

/** Whether a key stands where the member of an object does. */
export const isMember = ({ quoted, before }: FoundKey): boolean => quoted || /[{,] ?$/.test(before);
