// Where the value after a key starts and ends. It ends with its line at the latest, unless it is a private key, or
// a string or group that closes.

import { REDACTED } from "../../../values/limits.js";
import { endOfPrivateKey } from "../forms.js";
import { endOfGroup, endOfString } from "./brackets.js";
import type { FoundKey } from "./key.js";
import { isMember, MAX_KEY, startsLine } from "./key.js";
import { holdsPhrase, isSentence, isWord, schemeOf } from "./words.js";

export type Span = [start: number, end: number];

/** The next frame of a stack, also of one inside JSON. */
const FRAME = "(?:\\n|\\\\{1,8}n)(?: {2,8}|\\t|\\\\{1,8}t)at ";
const LINE_END = `[\\r\\n]|${FRAME}`;

/** Every value without quotes ends with its line, or with the string that it stands in. */
const ending = (more: string): RegExp =>
  new RegExp(`${more}|${LINE_END}|\\\\{0,15}["'](?= ?[,}\\]\\n]|$)|$`, "g");
const PAIR = "[\\w.%[\\]-]{1,64}=";
/** A bare `;` or `,` may be part of a password, unless a connection string's usual setting follows. */
const NEXT_PAIR = `(?:& ?|[;,] )${PAIR}|;(?:Server|Host|Port|Database|Data Source|Initial Catalog|User(?: I[Dd])?|Uid)=|;$`;
const NEXT_WORD = "\\s[\\w.-]{1,64}=";

const ENDS = {
  line: new RegExp(`${LINE_END}|$`, "g"),
  /** A line inside a string, which also ends where that does. */
  escaped: new RegExp(`${LINE_END}|(?<!\\\\)"|$`, "g"),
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
  /** A header in the quotes of a command line. */
  argument: ending(`["'] `),
  header: ending(",(?=\\n)"),
};

/** What `inspect` puts in front of an object, such as `Map(2)` or `[Object: null prototype]`, and the bracket. */
export const GROUP = /^(?:<ref \*\d+> )?(?:[\w$]+(?:\(\d+\))? )?(?:\[[\w$ :()]+\] (?=[{[]))?[{[]/;

/** In "token: a1b2 issued to user 12", the message goes on after one word. */
const goesOn = (name: string, value: string): boolean =>
  !holdsPhrase(name) && !/cookie|auth/i.test(name) && !isWord(value) && isSentence(value);

function endAfterEquals(key: FoundKey, value: string, isNamed: boolean): RegExp {
  const { name, before } = key;
  if (/[?&#]$/.test(before)) return ENDS.query;
  if (/cookies?$/i.test(name) && /^[\w.-]+=/.test(value)) return ENDS.cookies;
  const scheme = schemeOf(name, value);
  if (scheme && /^\w+=[^\s=]/.test(value.slice(scheme.length))) return ENDS.header;
  if (/; ?$/.test(before)) return ENDS.semicolons;
  if (before.endsWith(",")) return ENDS.commas;
  return startsLine(key) && (isNamed || !goesOn(name, value)) ? ENDS.setting : ENDS.word;
}

function endAfterColon(key: FoundKey, value: string, isNamed: boolean): RegExp {
  if (isMember(key)) return /^\w+ \S/.test(value) && !key.quoted ? ENDS.header : ENDS.member;
  const hasScheme = schemeOf(key.name, value) !== "";
  if ((hasScheme || value.startsWith(REDACTED)) && /["']$/.test(key.before)) return ENDS.argument;
  if (hasScheme) return ENDS.header;
  if (/^[\w-]+=[^\s=]/.test(value)) return ENDS.header;
  const isPhrase = holdsPhrase(key.name);
  if (!startsLine(key)) return isPhrase && isWord(value) ? ENDS.setting : ENDS.word;
  return !isNamed && goesOn(key.name, value) ? ENDS.word : ENDS.header;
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
function encodedValueAt(text: string, from: number): Span {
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

/** A card's number, in groups. */
const DIGITS = /^\d{4}(?: \d{3,6}){2,4}/;

const HAS_FRAME = new RegExp(FRAME);

/** Whether a quote that comes lines later belongs to something else: it is beyond a stack, or opens another string. */
function isStray(text: string, open: number, close: number): boolean {
  const content = text.slice(open, close);
  return HAS_FRAME.test(content) || (content.includes("\n") && /\w/.test(text[close + 1] ?? ""));
}

/** Where the value that opens with the quote at `open` starts and ends. Its quotes stay if they match. */
function quotedValueAt(text: string, open: number, escapes: number, key: FoundKey): Span {
  const [end, close] = endOfString(text, open, escapes) ?? [];
  if (end === undefined || close === undefined || isStray(text, open, close))
    return [open + 1, search(escapes ? ENDS.escaped : ENDS.line, text, endOfPrivateKey(text, open + 1))];
  // A shell joins what follows the quote to the value.
  if (!key.quoted && /^\.?[^\s,;&)\]}>/"'`\\.]/.test(text.slice(close + 1, close + 3)))
    return [open - escapes, search(ENDS.word, text, close + 1)];
  return text[close] === text[open] ? [open + 1, end] : [open - escapes, close + 1];
}

/** How many groups of one text are searched to no end. After that, all that a search has read is hidden, to keep the time linear. */
const MAX_UNCLOSED = 16;

/** Finds the values of one text. */
export class Values {
  readonly #text: string;
  #unclosed = 0;

  constructor(text: string) {
    this.#text = text;
  }

  /** The value at `start`, which follows `key` and `separator`. */
  at(start: number, separator: string, key: FoundKey, isNamed: boolean): Span {
    const text = this.#text;
    if (separator.startsWith("%22")) return encodedValueAt(text, start);
    const value = text.slice(start, start + MAX_KEY);
    const escapes = /^\\*(?=["'`])/.exec(value)?.[0].length;
    if (escapes !== undefined) return quotedValueAt(text, start + escapes, escapes, key);
    const group = GROUP.exec(value)?.[0];
    const shape = group && group !== "[" ? "{" : value;
    const end = separator.startsWith("%")
      ? ENDS.encoded
      : separator === "="
        ? endAfterEquals(key, shape, isNamed)
        : endAfterColon(key, shape, isNamed);
    if (group) return this.#group(start, start + group.length - 1, end);
    const inside = Math.max(
      afterScheme(text, start, schemeOf(key.name, value)),
      start + (DIGITS.exec(value)?.[0].length ?? 0),
      endOfPrivateKey(text, start),
    );
    return [start, search(end, text, inside)];
  }

  #group(start: number, open: number, end: RegExp): Span {
    const [stop, isClosed] = endOfGroup(this.#text, open);
    if (isClosed) return [start, search(end, this.#text, stop)];
    const lineEnd = search(ENDS.line, this.#text, open);
    return [start, stop > lineEnd && ++this.#unclosed > MAX_UNCLOSED ? stop : lineEnd];
  }
}
