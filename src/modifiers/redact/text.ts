// Finds `key=value` and `key: value` in text. It goes from separator to separator, looks back a bounded way
// for a key, and never reads a value twice, so its time is linear in the text.

import { REDACTED } from "../../values/limits.js";
import type { SecretKeys } from "./keys.js";

/** Also as a URL inside a URL has it, and the comma of a pair such as `["key", "value"]`. */
const SEPARATOR = /=>?|:|%3D|["'],/gi;
const MAX_KEY = 128;

/** Whether text could hold a key at all. Most does not. */
export const hasSeparator = (text: string): boolean => /[=:]|%3[Dd]|["'],/.test(text);

interface FoundKey {
  readonly name: string;
  readonly quoted: boolean;
  /** The few characters in front of it. Empty at the start of the text. */
  readonly before: string;
}

const isQuote = (char: string | undefined): boolean => char === '"' || char === "'" || char === "`";
const isWordChar = (char: string): boolean => /[\w$.-]/.test(char) || char > "\u00bf";

/** The key that ends just before `end`. */
function keyBefore(text: string, end: number): FoundKey {
  const floor = Math.max(0, end - MAX_KEY);
  let stop = end;
  while (stop > floor && text[stop - 1] === " ") stop--;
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
  return { name: text.slice(start, stop), quoted, before: text.slice(Math.max(0, start - 24), start) };
}

/** Where the string that opens at `open` closes, less the backslashes of its closing quote. */
function endOfString(text: string, open: number, escapes: number): number {
  const quote = text[open] as string;
  for (let at = text.indexOf(quote, open + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
    let slashes = 0;
    while (text[at - 1 - slashes] === "\\") slashes++;
    if (slashes < escapes) return at - slashes;
    // Each level of JSON inside JSON doubles the backslashes, and adds one to each quote.
    if (slashes % (2 * escapes + 2) !== escapes) continue;
    // SQL doubles a quote, and `inspect` joins the lines of a string with `+`.
    const goesOn = /^(?: \+\n *["'`]|["'])/.exec(text.slice(at + 1, at + 80))?.[0];
    if (!goesOn?.endsWith(quote)) return at - escapes;
    at += goesOn.length;
  }
  return text.length;
}

/** Just after the bracket that closes the one at `open`. */
function endOfGroup(text: string, open: number): number {
  let [depth, slashes] = [0, 0];
  for (let at = open; at < text.length; at++) {
    const char = text[at];
    if (isQuote(char)) at = endOfString(text, at, slashes) + slashes;
    else if (char === "{" || char === "[") depth++;
    else if ((char === "}" || char === "]") && --depth === 0) return at + 1;
    slashes = char === "\\" ? slashes + 1 : 0;
  }
  return text.length;
}

/** Every value without quotes ends with its line, or with the string that it stands in. */
const ending = (more: string): RegExp =>
  new RegExp(`${more}|[\\r\\n]|\\\\{0,15}["'](?= ?[,}\\]\\n]|$)|$`, "g");
const NEXT_PAIR = "[&;,] ?[\\w.%[\\]-]{1,64}=|;[\\w ]{1,64}=|;$";

const ENDS = {
  query: ending("[&#\\s]"),
  encoded: ending("%26|%23|[&#\\s]"),
  word: ending(`\\s|${NEXT_PAIR}`),
  /** In a connection string or a line of its own, where a value may have spaces. */
  setting: ending(`\\s[\\w.-]{1,64}=|${NEXT_PAIR}`),
  member: ending(" ?[,}\\]]"),
  header: ending(",(?=\\n)"),
};

const AT_LINE_START = /(?:^|[\r\n"']|\\[rn])[\s<>]*(?:export )?$/;

/** What ends a value without quotes, or nothing if this is prose after all. `value` is its start. */
function endFor(separator: string, { quoted, before }: FoundKey, value: string): RegExp | undefined {
  if (separator.startsWith("%")) return ENDS.encoded;
  if (separator === "=") {
    if (/[?&#]$/.test(before)) return ENDS.query;
    return /; ?$/.test(before) || AT_LINE_START.test(before) ? ENDS.setting : ENDS.word;
  }
  if (quoted || /[{,] ?$/.test(before)) return /^\w+ \S/.test(value) && !quoted ? ENDS.header : ENDS.member;
  if (AT_LINE_START.test(before) || /^(?:Bearer|Basic|Digest) |^[\w-]+=/i.test(value)) return ENDS.header;
  // "invalid token: expired" is a sentence, and "token: a1b2" is not. Nor is a path or a stack frame a key.
  return /^\p{L}+[.,;:!?)]?(?:\s|$)/u.test(value) || /[/\\:]$/.test(before) ? undefined : ENDS.word;
}

/** Where the value after a separator starts and ends. */
function valueAfter(
  text: string,
  from: number,
  separator: string,
  key: FoundKey,
): [number, number] | undefined {
  const ahead = text.slice(from, from + MAX_KEY);
  if (/^==? /.test(ahead)) return undefined;
  const [, gap = "", slashes = "", quote] = /^([ \t]*)(?:(\\*)(["'`]))?/.exec(ahead) ?? [];
  const start = from + gap.length;
  if (quote) {
    const open = start + slashes.length;
    return [open + 1, endOfString(text, open, slashes.length)];
  }
  const value = ahead.slice(gap.length);
  // `inspect` puts the class in front of an object.
  const group = /^(?:\w+(?:\(\d+\))? )?[{[]/.exec(value)?.[0];
  const end = endFor(separator, key, group ? "{" : value);
  if (!end) return undefined;
  end.lastIndex = group ? endOfGroup(text, start + group.length - 1) : start;
  return [start, end.exec(text)?.index ?? text.length];
}

/** `text` without the values of the keys that are `secret`. */
export function hideValues(text: string, secret: SecretKeys): string {
  let [result, done] = ["", 0];
  const isSecret = secret.inText();
  SEPARATOR.lastIndex = 0;
  for (let found = SEPARATOR.exec(text); found; found = SEPARATOR.exec(text)) {
    const isPair = found[0].endsWith(",");
    const key = keyBefore(text, isPair ? found.index + 1 : found.index);
    if (!isSecret(key.name) || (isPair && !/\[\s*\\*["']$/.test(key.before))) continue;
    const [start, end] = valueAfter(text, SEPARATOR.lastIndex, found[0], key) ?? [0, 0];
    if (end <= start) continue;
    result += text.slice(done, start) + REDACTED;
    done = SEPARATOR.lastIndex = end;
  }
  return result + text.slice(done);
}
