// Strings to bytes, escaped and within the entry's size limit.
import { escapeControls } from "../../values/escape.js";
import { TRUNCATED } from "../../values/limits.js";
import type { Bytes } from "./bytes.js";

/** How to write each ASCII character: `undefined` for as it is. Unsafe non-ASCII ones become `\uXXXX`. */
export interface Escapes {
  readonly ascii: readonly (string | undefined)[];
  /** 1 for each ASCII character that is written as it is. */
  readonly plain: Uint8Array;
  /** Finds a character that may need escaping. */
  readonly suspect: RegExp;
}

export const INDENT = "    ";

const CONTROLS = Array.from({ length: 128 }, (_, code) =>
  code < 0x20 || code === 0x7f ? escapeControls(String.fromCharCode(code)) : undefined,
);

function createEscapes(special: Record<string, string>): Escapes {
  const ascii = Array.from({ length: 128 }, (_, code) => {
    const char = String.fromCharCode(code);
    return special[char] ?? CONTROLS[code];
  });
  const quotes = '"' in special ? '"\\\\' : "";
  return {
    ascii,
    plain: Uint8Array.from(ascii, (escaped) => (escaped === undefined ? 1 : 0)),
    suspect: new RegExp(`[${quotes}\\0-\\x1f\\x7f-\\x9f\\u2028-\\u202e\\u2066-\\u2069\\ud800-\\udfff]`),
  };
}

/** Inside a JSON string. */
export const JSON_ESCAPES = createEscapes({ '"': '\\"', "\\": "\\\\" });
/** Text on one line. */
export const LINE_ESCAPES = createEscapes({});
/** Text whose further lines are indented. */
const BLOCK_ESCAPES = createEscapes({ "\n": `\n${INDENT}` });

/** From this length, a native scan and copy beat a loop. */
const LONG = 128;
const LONGEST_ESCAPE = 6;

const isUnsafe = (code: number): boolean =>
  code < 0xa0 || (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);

/** Any text, one character at a time. False if it was cut. */
function writeSlowly(out: Bytes, text: string, from: number, escapes: Escapes): boolean {
  const { limit } = out;
  out.reserve(
    Math.min((text.length - from) * LONGEST_ESCAPE, Math.max(0, limit - out.length)) + LONGEST_ESCAPE,
  );
  const { array } = out;
  const { plain } = escapes;
  let at = out.length;
  let index = from;
  for (; index < text.length && at < limit; index++) {
    let code = text.charCodeAt(index);
    let escaped: string | undefined;
    if (code < 0x80) {
      if (plain[code]) array[at++] = code;
      else escaped = escapes.ascii[code];
    } else if (code >= 0xd800 && code <= 0xdfff && (text.codePointAt(index) as number) > 0xffff) {
      code = text.codePointAt(index++) as number;
      array[at++] = 0xf0 | (code >> 18);
      array[at++] = 0x80 | ((code >> 12) & 63);
      array[at++] = 0x80 | ((code >> 6) & 63);
      array[at++] = 0x80 | (code & 63);
    } else if (isUnsafe(code) || (code >= 0xd800 && code <= 0xdfff)) {
      escaped = escapeControls(text[index] as string);
    } else if (code < 0x800) {
      array[at++] = 0xc0 | (code >> 6);
      array[at++] = 0x80 | (code & 63);
    } else {
      array[at++] = 0xe0 | (code >> 12);
      array[at++] = 0x80 | ((code >> 6) & 63);
      array[at++] = 0x80 | (code & 63);
    }
    if (escaped !== undefined) {
      for (let part = 0; part < escaped.length; part++) array[at++] = escaped.charCodeAt(part);
    }
  }
  out.length = at;
  return index === text.length;
}

/** Writes text with `escapes` applied. Past the entry's limit it is cut, with a marker. */
export function writeEscaped(out: Bytes, text: string, escapes: Escapes): void {
  const size = text.length;
  let index = 0;
  if (size < LONG && out.length + size < out.limit) {
    out.reserve(size);
    const { array, length } = out;
    const { plain } = escapes;
    for (; index < size; index++) {
      const code = text.charCodeAt(index);
      if (code > 0x7f || plain[code] === 0) break;
      array[length + index] = code;
    }
    out.length = length + index;
    if (index === size) return;
  }
  const clean = size >= LONG && size < out.limit - out.length && !escapes.suspect.test(text);
  if (!(clean ? out.utf8(text) : writeSlowly(out, text, index, escapes))) out.ascii(TRUNCATED);
}

/** Most strings are short and need no escape. False, with nothing written, for any other. */
function writeSimplyQuoted(out: Bytes, text: string): boolean {
  const size = text.length;
  if (size >= LONG) return false;
  out.reserve(size + 2);
  const { array } = out;
  let at = out.length;
  array[at++] = 0x22;
  for (let index = 0; index < size; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x20 || code > 0x7e || code === 0x22 || code === 0x5c) return false;
    array[at++] = code;
  }
  array[at] = 0x22;
  out.length = at + 1;
  return true;
}

export function writeQuoted(out: Bytes, text: string): void {
  if (writeSimplyQuoted(out, text)) return;
  out.byte(0x22);
  writeEscaped(out, text, JSON_ESCAPES);
  out.byte(0x22);
}

/** Writes text of several lines with the further ones indented. Newlines at its end are escaped instead. */
export function writeBlock(out: Bytes, text: string): void {
  let end = text.length;
  while (end > 0 && text.charCodeAt(end - 1) === 0x0a) end--;
  writeEscaped(out, end === text.length ? text : text.slice(0, end), BLOCK_ESCAPES);
  if (end < text.length) writeEscaped(out, text.slice(end), LINE_ESCAPES);
}

/** A JSON string, escaped as `writeQuoted` does it. */
export const quote = (text: string): string => escapeControls(JSON.stringify(text));
