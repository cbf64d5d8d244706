// `key=value`, as `text` and `logfmt` write it.

import type { Fields } from "../contract/entry.js";
import { freeKey, put } from "../values/fields.js";

const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/y;
const WORD = /[^\s"=]+/y;
const REST_OF_WORD = /[^\s"]*/y;

function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0];
}

/** The JSON object or list that starts at `at`, which has no spaces outside its strings. */
function jsonAt(text: string, at: number): string | undefined {
  let end = at;
  while (end < text.length && text[end] !== " ") {
    // No JSON has this outside a string. Read as the start of one, it would send every such word to the end of the text.
    if (text[end] === '"' && text[end - 1] === "\\") return undefined;
    const length = text[end] === '"' ? matchAt(STRING, text, end)?.length : 1;
    if (!length) return undefined;
    end += length;
  }
  return text.slice(at, end);
}

/** A written value as what it was. A number stays text if that is the only way to keep its digits. */
export function readValue(written: string): unknown {
  const isJson = /^(?:["[{]|(?:true|false|null)$)/.test(written) || String(Number(written)) === written;
  if (!isJson) return written;
  try {
    return JSON.parse(written);
  } catch {
    return written;
  }
}

/** The pair at `at`, and where it ends. */
function pairAt(text: string, at: number): [key: string, value: string, end: number] | undefined {
  const key = matchAt(text[at] === '"' ? STRING : WORD, text, at);
  if (key === undefined || text[at + key.length] !== "=") return undefined;
  const start = at + key.length + 1;
  const first = text[start];
  const value =
    first === "{" || first === "["
      ? jsonAt(text, start)
      : matchAt(first === '"' ? STRING : REST_OF_WORD, text, start);
  const end = start + (value?.length ?? 0);
  if (value === undefined || (end < text.length && text[end] !== " ")) return undefined;
  return [key.startsWith('"') ? String(readValue(key)) : key, value, end];
}

/** Splits the pairs at the end of `text` from what comes before them. The values are as they were written. */
export function splitPairs(text: string): [before: string, pairs: [key: string, value: string][]] {
  let pairs: [string, string][] = [];
  let before = 0;
  for (let at = 0; at < text.length; at++) {
    const pair = pairAt(text, at);
    if (pair) {
      pairs.push([pair[0], pair[1]]);
      at = pair[2];
    } else {
      const space = text.indexOf(" ", at);
      before = at = space < 0 ? text.length : space;
      pairs = [];
    }
  }
  return [text.slice(0, before), pairs];
}

export function addPairs(fields: Fields, pairs: [string, string][]): Fields {
  for (const [key, value] of pairs) put(fields, freeKey(fields, key), readValue(value));
  return fields;
}
