// Where a string or a group in brackets ends. One that never closes has no end here, and the caller takes its line.

import { isQuote } from "./key.js";

/** `inspect` joins the lines of a string with `+`, and chooses the quotes of each anew. */
const NEXT_LINE = / \+(?:\n|\\{1,8}n) {0,256}(\\{0,15})["'`]/y;

/** Where the content of the string that opens at `open` ends, and where its closing quote is. */
export function endOfString(
  text: string,
  open: number,
  openingEscapes: number,
): [end: number, close: number] | undefined {
  let [quote, escapes] = [text[open] as string, openingEscapes];
  for (let at = text.indexOf(quote, open + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
    let slashes = 0;
    while (text[at - 1 - slashes] === "\\") slashes++;
    // The string around this one has ended.
    if (slashes < escapes) return undefined;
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
  return undefined;
}

/** Adds where each name closes in the list of name, value, name, value at `open`. Gives where the list ends. */
export function findRawNames(text: string, open: number, closes: Set<number>): number {
  const next = /(?:[\s,[]|\\{1,8}n){1,256}(\\{0,15})["'`]/y;
  next.lastIndex = open;
  let at = open;
  for (let isName = true, found = next.exec(text); found; isName = !isName, found = next.exec(text)) {
    at = endOfString(text, next.lastIndex - 1, found[1]?.length ?? 0)?.[1] ?? text.length;
    if (isName) closes.add(at);
    next.lastIndex = at + 1;
  }
  return at;
}

/**
 * Just after the bracket that closes the one at `open`, or else where the search stopped. A group goes on past
 * its first line only as printers write one, with a bracket, a comma or a `+` at the end of that line.
 */
export function endOfGroup(text: string, open: number): [end: number, isClosed: boolean] {
  let [depth, slashes, isPrinted] = [0, 0, false];
  for (let at = open; at < text.length; at++) {
    const char = text[at];
    if (isQuote(char)) {
      at = endOfString(text, at, slashes)?.[1] ?? text.length;
    } else if (char === "{" || char === "[") {
      depth++;
    } else if (char === "}" || char === "]") {
      if (--depth === 0) return [at + 1, true];
    } else if (char === "\n" && !isPrinted) {
      isPrinted = /[{[,+]\s*$/.test(text.slice(Math.max(open, at - 4), at));
      if (!isPrinted) return [at, false];
    }
    slashes = char === "\\" ? slashes + 1 : 0;
  }
  return [text.length, false];
}
