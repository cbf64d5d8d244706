// Finds `key=value` and `key: value` in text. It goes from separator to separator, looks back a bounded way
// for a key, and never reads a value twice, so its time is linear in the text.

import { REDACTED } from "../../../values/limits.js";
import { isValueKey } from "../../../values/named.js";
import type { SecretKeys } from "../keys.js";
import { findRawNames } from "./brackets.js";
import { isHarmless } from "./harmless.js";
import { keyBefore, MAX_KEY, nameBefore, withWordsBefore } from "./key.js";
import { Nesting } from "./nesting.js";
import { Values } from "./value.js";

/** Also as a URL inside a URL has it, and the comma of a pair such as `["key", "value"]`. */
const SEPARATOR = /=>?|:|%3D|%22(?:%3A|:)|["'],/gi;

/** Whether text could hold a key at all. Most does not. */
export const hasSeparator = (text: string): boolean => /[=:]|%3[AaDd]|["'],/.test(text);

/** Whether the value at `start` is that of a key which the user made an exception of. */
export function isExceptedAt(text: string, start: number, secret: SecretKeys): boolean {
  const lead = /[=:] ?\\{0,15}["']?(?:Bearer )?$/.exec(text.slice(Math.max(0, start - 32), start))?.[0];
  if (!lead) return false;
  const key = withWordsBefore(text, keyBefore(text, start - lead.length), secret);
  return secret.inText(key.name) === "excepted";
}

/** `text` without the values of the keys that are `secret`. */
export function hideValues(text: string, secret: SecretKeys): string {
  let [result, done, rawEnd] = ["", 0, 0];
  let rawNames: Set<number> | undefined;
  const endsPath = secret.named.pathsInText();
  const nesting = secret.excepted.hasPaths ? new Nesting(text) : undefined;
  const values = new Values(text);
  SEPARATOR.lastIndex = 0;
  for (let found = SEPARATOR.exec(text); found; found = SEPARATOR.exec(text)) {
    const [separator, from] = [found[0], SEPARATOR.lastIndex];
    const isPair = separator.endsWith(",");
    const word = keyBefore(text, isPair ? found.index + 1 : found.index);
    if (from > rawEnd && (word.name === "rawHeaders" || word.name === "rawTrailers")) {
      rawNames ??= new Set();
      rawEnd = findRawNames(text, from, rawNames);
    }
    const isOnPath = endsPath(word.name);
    if (isPair && !rawNames?.has(found.index) && !/\[\s*\\*["']$/.test(word.before)) continue;

    const outer = nesting?.around(word, from);
    const name = isValueKey(word.name) && secret.ofName(word.name) === "ordinary" && nameBefore(text, word);
    const key = name ? { ...word, name } : withWordsBefore(text, word, secret);
    const standing = isOnPath ? "named" : secret.inText(key.name, outer);
    if (standing === "ordinary" || standing === "excepted") continue;

    const ahead = text.slice(from, from + MAX_KEY);
    // Only after a key in quotes can the value be on the next line.
    const gap = (key.quoted ? /^(?:\s|\\+[nrt])*/ : /^[ \t]*/).exec(ahead)?.[0] ?? "";
    if (isHarmless(key, standing, separator, gap, ahead.slice(gap.length))) continue;
    const [start, end] = values.at(from + gap.length, separator, key, standing === "named");
    if (end <= start) continue;
    result += text.slice(done, start) + REDACTED;
    done = SEPARATOR.lastIndex = end;
  }
  return result + text.slice(done);
}
