// Finds the keys that a JSON object repeats, of which `JSON.parse` keeps only the last.
import type { Fields } from "../contract/entry.js";

const [QUOTE, BACKSLASH, COMMA] = [0x22, 0x5c, 0x2c];
const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_LIST, CLOSE_LIST] = [0x7b, 0x7d, 0x5b, 0x5d];

export type Member = [key: string, value: unknown];

/** Where each member of a valid JSON object ends. */
function memberEnds(json: string): number[] {
  const ends: number[] = [];
  for (let at = 1, depth = 0; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === QUOTE) {
      for (let inner = json.charCodeAt(++at); inner !== QUOTE; inner = json.charCodeAt(++at))
        if (inner === BACKSLASH) at++;
    } else if (code === OPEN_OBJECT || code === OPEN_LIST) depth++;
    else if (code === CLOSE_OBJECT || code === CLOSE_LIST ? depth-- === 0 : code === COMMA && depth === 0)
      ends.push(at);
  }
  return ends;
}

function countCommas(text: string): number {
  let count = 0;
  for (let at = text.indexOf(","); at >= 0; at = text.indexOf(",", at + 1)) count++;
  return count;
}

/** All members of `json` in order, if it has more than `parsed`, which is what `JSON.parse` made of it. */
export function repeatedMembers(json: string, parsed: Fields): Member[] | undefined {
  const { length } = Object.keys(parsed);
  // Most lines have no comma to spare for another member, and counting is far quicker than scanning.
  if (length === 0 || countCommas(json) < length) return undefined;
  const ends = memberEnds(json);
  if (ends.length <= length) return undefined;
  return ends.flatMap((end, index) =>
    Object.entries(JSON.parse(`{${json.slice((ends[index - 1] ?? 0) + 1, end)}}`) as Fields),
  );
}
