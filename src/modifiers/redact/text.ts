// Finds `key=value` and `key: value` in text. It goes from separator to separator, looks back a bounded way
// for a key, and never reads a value twice, so its time is linear in the text.

import { REDACTED } from "../../values/limits.js";
import type { SecretKeys } from "./keys.js";

/** Also as a URL inside a URL has it, and the comma of a pair such as `["key", "value"]`. */
const SEPARATOR = /=>?|:|%3D|%22(?:%3A|:)|["'],/gi;
const MAX_KEY = 128;

/** Whether text could hold a key at all. Most does not. */
export const hasSeparator = (text: string): boolean => /[=:]|%3[AaDd]|["'],/.test(text);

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
  return { name: text.slice(start, stop), quoted, before: text.slice(Math.max(0, start - 24), start) };
}

/** `inspect` joins the lines of a string with `+`, and chooses the quotes of each anew. */
const NEXT_LINE = / \+(?:\n|\\{1,8}n) {0,256}(\\{0,15})["'`]/y;

/** Where the content of the string that opens at `open` ends, and where its closing quote is. */
function endOfString(text: string, open: number, openingEscapes: number): [end: number, close: number] {
  let [quote, escapes] = [text[open] as string, openingEscapes];
  for (let at = text.indexOf(quote, open + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
    let slashes = 0;
    while (text[at - 1 - slashes] === "\\") slashes++;
    if (slashes < escapes) return [at - slashes, at];
    // Each level of JSON inside JSON doubles the backslashes, and adds one to each quote.
    if (slashes % (2 * escapes + 2) !== escapes) continue;
    NEXT_LINE.lastIndex = at + 1;
    const line = NEXT_LINE.exec(text);
    if (line) {
      at += line[0].length;
      [quote, escapes] = [text[at] as string, line[1]?.length ?? 0];
    } else if (text[at + 1] === quote) {
      // SQL doubles a quote.
      at++;
    } else {
      return [at - escapes, at];
    }
  }
  return [text.length, text.length];
}

/** Adds where each name closes in the list of name, value, name, value at `open`. Gives where the list ends. */
function findRawNames(text: string, open: number, closes: Set<number>): number {
  const next = /(?:[\s,[]|\\{1,8}n){1,256}(\\{0,15})["'`]/y;
  next.lastIndex = open;
  let at = open;
  for (let isName = true, found = next.exec(text); found; isName = !isName, found = next.exec(text)) {
    [, at] = endOfString(text, next.lastIndex - 1, found[1]?.length ?? 0);
    if (isName) closes.add(at);
    next.lastIndex = at + 1;
  }
  return at;
}

/** Just after the bracket that closes the one at `open`. */
function endOfGroup(text: string, open: number): number {
  let [depth, slashes] = [0, 0];
  for (let at = open; at < text.length; at++) {
    const char = text[at];
    if (isQuote(char)) at = endOfString(text, at, slashes)[1];
    else if (char === "{" || char === "[") depth++;
    else if ((char === "}" || char === "]") && --depth === 0) return at + 1;
    slashes = char === "\\" ? slashes + 1 : 0;
  }
  return text.length;
}

/** Every value without quotes ends with its line, or with the string that it stands in. */
const ending = (more: string): RegExp =>
  new RegExp(`${more}|[\\r\\n]|\\\\{0,15}["'](?= ?[,}\\]\\n]|$)|$`, "g");
const PAIR = "[\\w.%[\\]-]{1,64}=";
/** A bare `;` or `,` may be part of a password, unless a connection string's usual setting follows. */
const NEXT_PAIR = `(?:& ?|[;,] )${PAIR}|;(?:Server|Host|Port|Database|Data Source|Initial Catalog|User(?: I[Dd])?|Uid)=|;$`;
const NEXT_WORD = "\\s[\\w.-]{1,64}=";

const ENDS = {
  query: ending("[&#\\s]"),
  encoded: ending("%26|%23|[&#\\s]"),
  word: ending(`\\s|${NEXT_PAIR}`),
  /** In a line of its own, where a value may have spaces. */
  setting: ending(`${NEXT_WORD}|${NEXT_PAIR}`),
  /** After a `;` or a `,`, which shows that this is what parts the pairs. */
  semicolons: ending(`${NEXT_WORD}|${NEXT_PAIR}|;${PAIR}|;[\\w ]{1,64}=`),
  commas: ending(`\\s|${NEXT_PAIR}|,${PAIR}`),
  cookies: ending("(?<!;)\\s"),
  encodedMember: ending("%2[Cc]|%7[Dd]|[,}&\\s]"),
  encodedGroup: ending("[&\\s]"),
  member: ending(" ?[,}\\]]"),
  header: ending(",(?=\\n)"),
};

const AT_LINE_START = /(?:^|[\r\n"']|\\[rn])[\s<>]*(?:export )?$/;

/** The word in front of the credentials in an `Authorization` header. Some of these also start sentences. */
const SURE_SCHEME = /^(?:Bearer|Basic|Digest) +/i;
const SCHEME =
  /^(?:Bearer|Basic|Digest|Token|(?:Api-?)?Key|Negotiate|NTLM|OAuth|DPoP|JWT|Bot|SSWS|Hawk|AWS[\w-]*) +/i;

const schemeOf = (name: string, value: string): string =>
  (/auth/i.test(name) ? SCHEME : SURE_SCHEME).exec(value)?.[0] ?? "";

/** What `inspect` puts in front of an object, such as `Map(2)` or `[Object: null prototype]`, and the bracket. */
const GROUP = /^(?:<ref \*\d+> )?(?:[\w$]+(?:\(\d+\))? )?(?:\[[\w$ :()]+\] (?=[{[]))?[{[]/;

/** What ends a value without quotes, or nothing if this is prose after all. `value` is its start. */
function endFor(separator: string, { name, quoted, before }: FoundKey, value: string): RegExp | undefined {
  if (separator.startsWith("%")) return ENDS.encoded;
  if (separator === "=") {
    if (/[?&#]$/.test(before)) return ENDS.query;
    if (/cookies?$/i.test(name) && /^[\w.-]+=/.test(value)) return ENDS.cookies;
    const scheme = schemeOf(name, value);
    if (scheme && /^\w+=[^\s=]/.test(value.slice(scheme.length))) return ENDS.header;
    if (/; ?$/.test(before)) return ENDS.semicolons;
    if (before.endsWith(",")) return ENDS.commas;
    return AT_LINE_START.test(before) ? ENDS.setting : ENDS.word;
  }
  if (quoted || /[{,] ?$/.test(before)) return /^\w+ \S/.test(value) && !quoted ? ENDS.header : ENDS.member;
  if (AT_LINE_START.test(before) || schemeOf(name, value) || /^[\w-]+=/.test(value)) return ENDS.header;
  // "invalid token: expired" is a sentence, and "token: a1b2" is not. Nor is a path or a stack frame a key.
  return /^\p{L}+[.,;:!?)]?(?:\s|$)/u.test(value) || /[/\\:]$/.test(before) ? undefined : ENDS.word;
}

function search(end: RegExp, text: string, from: number): number {
  end.lastIndex = from;
  return end.exec(text)?.index ?? text.length;
}

/** Such as `user="u", nonce="n"`, whose quotes do not end the header. */
const PARAMETERS = /(?:[\w-]{1,64}=(?:\\{0,15}"(?![,}\]])[^"\r\n]{0,1024}"|[\w-]{1,1024}(?=,)),? ?){0,32}/y;

/** Where to look for the end of a value that may start with a scheme. */
function afterScheme(text: string, start: number, scheme: string): number {
  if (!scheme) return start;
  PARAMETERS.lastIndex = start + scheme.length;
  PARAMETERS.test(text);
  return PARAMETERS.lastIndex;
}

/** Where a value of percent-encoded JSON starts and ends. */
function encodedValueAt(text: string, from: number): [number, number] {
  const [, gap = "", opener] =
    /^((?:%20|\+)*)(%22|%[57]B|\{|\[(?!Redacted\]))?/i.exec(text.slice(from, from + MAX_KEY)) ?? [];
  const start = from + gap.length;
  if (opener !== "%22") return [start, search(opener ? ENDS.encodedGroup : ENDS.encodedMember, text, start)];
  const stops = /(?:%5C|\\)(?:%[\dA-F]{2}|.)|(%22|[&\r\n"])/gi;
  stops.lastIndex = start + opener.length;
  let stop = stops.exec(text);
  while (stop && !stop[1]) stop = stops.exec(text);
  return [start + opener.length, stop?.index ?? text.length];
}

/** Where the value that opens with the quote at `open` starts and ends. Its quotes stay if they match. */
function quotedValueAt(text: string, open: number, escapes: number, key: FoundKey): [number, number] {
  const [end, close] = endOfString(text, open, escapes);
  // A shell joins what follows the quote to the value.
  if (!key.quoted && /^\.?[^\s,;&)\]}>/"'`\\.]/.test(text.slice(close + 1, close + 3)))
    return [open - escapes, search(ENDS.word, text, close + 1)];
  return close < text.length && text[close] !== text[open] ? [open - escapes, close + 1] : [open + 1, end];
}

/** Where the value after a separator starts and ends. */
function valueAfter(
  text: string,
  from: number,
  separator: string,
  key: FoundKey,
): [number, number] | undefined {
  if (separator.startsWith("%22")) return encodedValueAt(text, from);
  const ahead = text.slice(from, from + MAX_KEY);
  if (/^==? /.test(ahead)) return undefined;
  // Only after a key in quotes can the value be on the next line.
  const gap = (key.quoted ? /^(?:\s|\\+[nrt])*/ : /^[ \t]*/).exec(ahead)?.[0] ?? "";
  const [start, value] = [from + gap.length, ahead.slice(gap.length)];
  const escapes = /^\\*(?=["'`])/.exec(value)?.[0].length;
  if (escapes !== undefined) return quotedValueAt(text, start + escapes, escapes, key);
  const group = GROUP.exec(value)?.[0];
  const end = endFor(separator, key, group ? "{" : value);
  if (!end) return undefined;
  const inside = group
    ? endOfGroup(text, start + group.length - 1)
    : afterScheme(text, start, schemeOf(key.name, value));
  return [start, search(end, text, inside)];
}

/** Whether what follows a name such as `pass` is a flag, a count, or the rest of a sentence. */
const isHarmless = (separator: string, key: FoundKey, ahead: string): boolean =>
  /^\s*(?:true|false|null|\d{1,3}(?:\.\d+)?)(?:[\s,;&}\]]|%2C|%7D|$)/.test(ahead) ||
  (separator === ":" && !key.quoted && /\w $/.test(key.before));

/** `text` without the values of the keys that are `secret`. */
export function hideValues(text: string, secret: SecretKeys): string {
  let [result, done, rawEnd] = ["", 0, 0];
  let rawNames: Set<number> | undefined;
  const isSecret = secret.inText();
  SEPARATOR.lastIndex = 0;
  for (let found = SEPARATOR.exec(text); found; found = SEPARATOR.exec(text)) {
    const isPair = found[0].endsWith(",");
    const key = keyBefore(text, isPair ? found.index + 1 : found.index);
    const [separator, from] = [found[0], SEPARATOR.lastIndex];
    if (from > rawEnd && (key.name === "rawHeaders" || key.name === "rawTrailers")) {
      rawNames ??= new Set();
      rawEnd = findRawNames(text, from, rawNames);
    }
    const hides =
      isSecret(key.name) ||
      (secret.isDoubtful(key.name) && !isHarmless(separator, key, text.slice(from, from + 24)));
    if (!hides || (isPair && !rawNames?.has(found.index) && !/\[\s*\\*["']$/.test(key.before))) continue;
    const [start, end] = valueAfter(text, from, separator, key) ?? [0, 0];
    if (end <= start) continue;
    result += text.slice(done, start) + REDACTED;
    done = SEPARATOR.lastIndex = end;
  }
  return result + text.slice(done);
}
