import { checkOptions, describe, expect, fail } from "../log/options.js";
import type { Modifier } from "../log/parts.js";
import { snapshot } from "../log/snapshot.js";
import type { Fields } from "../log/types.js";
import { freeKey, isObject, kindOf, messageOf, put } from "../log/values.js";

const REDACTED = "[Redacted]";

export interface RedactOptions {
  /** Keys whose values are replaced, in any letter case and at any depth. */
  keys?: string | readonly string[] | undefined;
  /** What is replaced in the message, in strings and in stacks. A string is a regular expression's source. */
  patterns?: RegExp | string | readonly (RegExp | string)[] | undefined;
}

/** Upper case first, so that "ß" meets "SS" and a final "ς" meets "σ". */
const fold = (key: string): string => key.toUpperCase().toLowerCase();

function toGlobal(pattern: RegExp | string): RegExp {
  const isText = typeof pattern === "string";
  expect(isText ? pattern : pattern?.source, "Each pattern of redact()", "a regular expression", pattern);
  try {
    return new RegExp(pattern, `${isText ? "" : pattern.flags.replace(/[gy]/g, "")}g`);
  } catch (error) {
    return fail(`The pattern ${describe(pattern)} of redact() is not valid: ${messageOf(error)}`);
  }
}

/** The places where URLs and HTTP objects keep a key's value as text: a query, a header line, a URL's password. */
function keysInText(keys: string[]): RegExp {
  const names = keys.map((key) =>
    key.replace(/[^\w-]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );
  const name = `(?:${names.join("|")})`;
  const password = keys.includes("password") ? "|(://[^\\s/:@]{0,256}:)[^\\s/@]{1,256}(?=@)" : "";
  return new RegExp(`((?:^|[?&])${name}=)[^&#\\s]+|(\\r\\n${name}: )[^\\r]+${password}`, "gi");
}

/** A modifier that replaces secrets with `[Redacted]`. It works on a copy: the caller's objects stay as they are. */
export function redact(options: RedactOptions): Modifier {
  const { keys = [], patterns = [] } = checkOptions("redact()", options, ["keys", "patterns"]);
  const names = [keys].flat();
  for (const key of names)
    expect(typeof key === "string" && key, "Each key of redact()", "a field name", key);
  const secret = new Set(names.flatMap((key) => [fold(key), fold(key.normalize())]));
  const expressions = [patterns].flat().map(toGlobal);
  if (secret.size + expressions.length === 0) fail("redact() needs keys, patterns or both.");
  const embedded = secret.size > 0 ? keysInText([...secret]) : undefined;

  const byPatterns = (text: string): string =>
    expressions.reduce((rest, expression) => rest.replace(expression, (found) => found && REDACTED), text);

  const under = (key: unknown, value: unknown): unknown => {
    if (typeof key !== "string" || value === undefined) return scrub(value);
    if (secret.has(fold(key))) return REDACTED;
    // Node's requests list their headers once more, as name, value, name, value.
    const isRaw = (key === "rawHeaders" || key === "rawTrailers") && Array.isArray(value);
    return isRaw ? value.map((item, index) => under(index % 2 ? value[index - 1] : 0, item)) : scrub(value);
  };

  /** Members that redaction makes equal are told apart, so that none vanishes. */
  const distinct = (members: { has(member: unknown): boolean; size: number }, member: unknown): unknown =>
    typeof member === "string" && members.has(member) ? `${member} ${members.size + 1}` : member;

  /** Changes a value of a snapshot, in place if it can. */
  const scrub = (value: unknown): unknown => {
    if (typeof value === "string") return byPatterns(embedded ? value.replace(embedded, keepName) : value);
    if (!isObject(value)) return value;
    const kind = kindOf(value);
    if (kind === "Array") return (value as unknown[]).map(scrub);
    if (kind === "Set")
      return [...(value as Set<unknown>)].reduce<Set<unknown>>(
        (set, item) => set.add(distinct(set, scrub(item))),
        new Set(),
      );
    if (kind === "Map") {
      const pairs = [...(value as Map<unknown, unknown>)];
      return pairs.reduce(
        (map, [key, item]) => map.set(distinct(map, scrub(key)), under(key, item)),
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
    return { ...copy, msg: byPatterns(copy.msg), fields: scrub(copy.fields) as Fields };
  };
}

function keepName(_: string, query?: string, header?: string, user?: string): string {
  return (query ?? header ?? user) + REDACTED;
}
