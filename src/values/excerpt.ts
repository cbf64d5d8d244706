// The start of a text or a value, for a summary.

import { read } from "./fields.js";
import { classOf, isObject } from "./kinds.js";
import { cut, TRUNCATED } from "./limits.js";
import { hideUrlPasswords } from "./url-password.js";

/** Text that is all one word keeps its start only where there is this much room. */
const LONG_WORD = 200;

/**
 * The start of `text`. `redact` sees only what is left, and would not know half of a secret.
 * So URLs lose their passwords first, and the cut falls between words.
 */
export function excerpt(text: string, length: number): string {
  const whole = hideUrlPasswords(text);
  if (whole.length <= length + TRUNCATED.length) return whole;
  let end = length;
  while (end > 0 && /^[\w+.%~-]{2}$/.test(whole.slice(end - 1, end + 1))) end--;
  return cut(whole, end === 0 && length >= LONG_WORD ? length : end);
}

/** About `length` characters of any value. It keeps its keys, where `redact` looks for them, and is not cut again. */
export function abridge(whole: unknown, length: number): unknown {
  let room = length;
  const startOf = (value: unknown): unknown => {
    room -= 4;
    if (typeof value === "string") {
      const text = excerpt(value, Math.max(room, 16));
      room -= text.length;
      return text;
    }
    if (!isObject(value) || value instanceof Date) return value;
    const isList = Array.isArray(value);
    if (!isList && classOf(value) !== "Object") {
      const name = `[${classOf(value)}]`;
      room -= name.length;
      return name;
    }
    const pairs: [string, unknown][] = [];
    for (const key of isList ? value.keys() : Object.keys(value)) {
      const name = String(key);
      room -= name.length;
      if (room < 0) {
        pairs.push([TRUNCATED, isList ? TRUNCATED : true]);
        break;
      }
      pairs.push([name, startOf(read(value, key))]);
    }
    return isList ? pairs.map(([, item]) => item) : Object.fromEntries(pairs);
  };
  return startOf(whole);
}
