import { checkOptions, expect, fail } from "../checks/options.js";
import { describe } from "../checks/wording.js";
import type { Fields } from "../contract/entry.js";
import type { Modifier } from "../contract/parts.js";
import { freeKey, put } from "../values/fields.js";
import { isObject, kindOf } from "../values/kinds.js";
import { snapshot } from "../values/snapshot.js";
import { messageOf } from "../values/thrown.js";
import { SecretKeys } from "./secret-keys.js";

const REDACTED = "[Redacted]";

/** The options of `redact`. */
export interface RedactOptions {
  /** Keys whose values are replaced, in any letter case and at any depth: names, or paths such as `user.*.pin`. */
  keys?: string | readonly string[] | undefined;
  /** What is replaced in the message, in strings and in stacks. A string is a source, or `/source/flags`. */
  patterns?: RegExp | string | readonly (RegExp | string)[] | undefined;
}

/** The source of a regular expression, or `/source/flags`. May throw. */
export function parseExpression(text: string): RegExp {
  const [, body, flags] = /^\/(.+)\/([gimsu]*)$/s.exec(text) ?? [];
  return new RegExp(body ?? text, flags);
}

function toGlobal(pattern: RegExp | string): RegExp {
  const isText = typeof pattern === "string";
  expect(isText ? pattern : pattern?.source, "Each pattern of redact()", "a regular expression", pattern);
  try {
    const expression = isText ? parseExpression(pattern) : pattern;
    return new RegExp(expression, `${expression.flags.replace(/[gy]/g, "")}g`);
  } catch (error) {
    return fail(`The pattern ${describe(pattern)} of redact() is not valid: ${messageOf(error)}`);
  }
}

/** Members that redaction makes equal are told apart, so that none vanishes. */
const distinct = (members: { has(member: unknown): boolean; size: number }, member: unknown): unknown =>
  typeof member === "string" && members.has(member) ? `${member} ${members.size + 1}` : member;

/** A modifier that replaces secrets with `[Redacted]`. It works on a copy: the caller's objects stay as they are. */
export function redact(options: RedactOptions): Modifier {
  const { keys = [], patterns = [] } = checkOptions("redact()", options, ["keys", "patterns"]);
  const names = [keys].flat();
  const secret = new SecretKeys(names);
  const expressions = [patterns].flat().map(toGlobal);
  if (names.length + expressions.length === 0) fail("redact() needs keys, patterns or both.");
  /** The keys and positions that lead to the value at hand. */
  let trail: (string | number)[] = [];

  const byPatterns = (text: string): string =>
    expressions.reduce((rest, expression) => rest.replace(expression, (found) => found && REDACTED), text);

  const scrubText = (text: string): string => byPatterns(secret.replaceIn(text, REDACTED));

  const under = (key: string | number, value: unknown): unknown => {
    if (value === undefined) return value;
    trail.push(key);
    // Node's requests list their headers once more, as name, value, name, value.
    const isRaw = (key === "rawHeaders" || key === "rawTrailers") && Array.isArray(value);
    let result: unknown = REDACTED;
    if (!secret.hides(trail)) result = isRaw ? scrubRaw(key.slice("raw".length), value) : scrub(value);
    trail.pop();
    return result;
  };

  /** What hides `headers.cookie` hides its twin in `rawHeaders`. */
  const scrubRaw = (twin: string, items: unknown[]): unknown[] =>
    items.map((item, index) =>
      index % 2 && secret.hides([...trail.slice(0, -1), twin, messageOf(items[index - 1])])
        ? REDACTED
        : under(index, item),
    );

  /** Changes a value of a snapshot, in place if it can. */
  const scrub = (value: unknown): unknown => {
    if (typeof value === "string") return scrubText(value);
    if (!isObject(value)) return value;
    const kind = kindOf(value);
    if (kind === "Array") return (value as unknown[]).map((item, index) => under(index, item));
    if (kind === "Set")
      return [...(value as Set<unknown>)].reduce<Set<unknown>>(
        (set, item, index) => set.add(distinct(set, under(index, item))),
        new Set(),
      );
    if (kind === "Map") {
      return [...(value as Map<unknown, unknown>)].reduce(
        (map, [key, item], index) =>
          map.set(distinct(map, scrub(key)), under(typeof key === "string" ? key : index, item)),
        new Map(),
      );
    }
    if (kind !== "Object" && kind !== "Error") return value;
    for (const [index, key] of Object.getOwnPropertyNames(value).entries()) {
      const item = under(key, (value as Fields)[key]);
      const name = kind === "Object" ? byPatterns(key) : key;
      if (name !== key) delete (value as Fields)[key];
      if (name === key) (value as Fields)[key] = item;
      else put(value, freeKey(value, Object.hasOwn(value, name) ? `${name} ${index + 1}` : name), item);
    }
    return value;
  };

  return (entry) => {
    const copy = snapshot(entry);
    trail = [];
    return { ...copy, msg: scrubText(copy.msg), fields: scrub(copy.fields) as Fields };
  };
}
