// What a supervisor, a platform or a system log puts in front of a program's line. One rule finds them all: a prefix
// is a time and a few labels, and is followed by something that can be read. A sentence that quotes JSON is none.

import type { Unwrapped } from "./containers.js";
import { TERMINAL_CODE } from "./containers.js";
import { furtherLine, startsTextEntry } from "./text.js";
import { timeOf } from "./times.js";

const LONGEST_PREFIX = 300;
const CODES = new RegExp(TERMINAL_CODE, "g");
/** Where the program's own text may begin. Most lines have no such place, and one quick search tells. */
const BOUNDARY = /\{"|[:|\]] (?= {4}|<\d>|[A-Z]{4}|\d{4}-|time=|ts=|level=)| (?=\d{4}-[\d:.T-]{18}Z [A-Z])/;
const BOUNDARIES = new RegExp(BOUNDARY, "g");
const LOGFMT = /^(?:time|ts|level)=/;

const CLOCK = String.raw`\d\d:\d\d:\d\d(?:[.,]\d+)?`;
const DATE = String.raw`\d{4}[-/]\d\d[-/]\d\d`;
const OFFSET = String.raw` ?[+-]\d\d(?::?\d\d)?`;
const STAMP = new RegExp(
  [
    `[A-Z][a-z]{2} ${DATE} ${CLOCK}(?: [A-Z]{3,5}|${OFFSET})`,
    `${DATE}[T ](?:${CLOCK}|\\d\\d:\\d\\d(?= [+-]))(?:Z| UTC|${OFFSET})?`,
    // syslog's, whose month is in the user's language.
    String.raw`(?:\p{L}{3,5}\.? +\d\d? )?${CLOCK}`,
    // Seconds since 1970, and since the machine started.
    String.raw`^\d{10}\.\d+`,
    String.raw`^\[ *\d+\.\d{6}[^\]]*\]`,
  ].join("|"),
  "u",
);

const WORD = /^\p{L}+[:,.]?$/u;
/** Each of these shows a line in a format for people, in which what follows is logged text. */
const LOGGED_TEXT = [
  /(?:^|[\s[])(?:trace|debug|info|notice|warn|warning|error|fatal)[\]:]*\s+\S/i,
  /^[\d-]{2}:[\d-]{2}:[\d-]{2}\.[\d-]{3} \p{Lu}/u,
  // An entry's further line.
  / {4}(?![ |\d<])/,
];

/** A host and a program may be plain words. After a colon, a bar or a label in brackets, a word is the program's own. */
function areLabels(labels: string, hasTime: boolean): boolean {
  const tokens = labels.split(/\s+/).filter(Boolean);
  const words = tokens.filter((token) => WORD.test(token)).length;
  const end = tokens.findIndex((token) => /[:|]$|^\[.+\]$/.test(token));
  if (words > 2 || (end >= 0 && tokens.slice(end + 1).some((token) => WORD.test(token)))) return false;
  const isClosed = /(?:^|[:|\]>])\s*$/.test(labels);
  return hasTime ? isClosed || /\s$/.test(labels) : isClosed && (words < tokens.length || words === 0);
}

const isReadable = (text: string): boolean =>
  text.startsWith('{"') || furtherLine(text) !== undefined || startsTextEntry(text) || LOGFMT.test(text);

/** The line without its prefix, or nothing if it has none. */
export function takePrefix(line: Unwrapped): Unwrapped | undefined {
  if (line.text[0] === "{") return undefined;
  // An entry never has such a code, as its writer escapes them.
  const text = line.text.includes("\x1b") ? line.text.replace(CODES, "") : line.text;
  if (!BOUNDARY.test(text) || /^(?:\s|[\w.@]+=)/.test(text) || isReadable(line.text)) return undefined;
  for (const { index, 0: mark } of text.slice(0, LONGEST_PREFIX).matchAll(BOUNDARIES)) {
    const start = mark === '{"' ? index : index + mark.length;
    const [prefix, rest] = [text.slice(0, start), text.slice(start)];
    if (!isReadable(rest)) continue;
    const stamp = STAMP.exec(prefix)?.[0];
    const labels = stamp ? prefix.replace(stamp, "") : prefix;
    // A time that was taken for a container's belongs to this prefix, unless a container is known.
    const hasTime = stamp !== undefined || (line.time !== undefined && !line.stream && !line.names);
    if (LOGGED_TEXT.some((sign) => sign.test(prefix)) || !areLabels(labels, hasTime)) return undefined;
    return {
      ...line,
      text: rest,
      prefix:
        labels
          .replace("[]", "")
          .replace(/\s+/g, " ")
          .replace(/^[ :|]+|[ :|]+$/g, "") || line.prefix,
      time: timeOf(stamp) || line.time,
      stamp,
    };
  }
  return undefined;
}
