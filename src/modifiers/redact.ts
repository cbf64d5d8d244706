import { checkOptions, describe, expect, fail } from "../log/options.js";
import type { Modifier } from "../log/parts.js";
import { copyEntry } from "../log/snapshot.js";
import { messageOf } from "../log/values.js";

const REDACTED = "[Redacted]";

export interface RedactOptions {
  /** Keys whose values are replaced, in any letter case and at any depth. */
  keys?: string | readonly string[] | undefined;
  /** What is replaced in the message, in string values and in stacks. A string is a regular expression's source. */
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

/** A modifier that replaces secrets with `[Redacted]`. It works on a copy: the caller's objects stay as they are. */
export function redact(options: RedactOptions): Modifier {
  const { keys = [], patterns = [] } = checkOptions("redact()", options, ["keys", "patterns"]);
  const names = [keys].flat();
  for (const key of names)
    expect(typeof key === "string" && key, "Each key of redact()", "a field name", key);
  const secret = new Set(names.map(fold));
  const expressions = [patterns].flat().map(toGlobal);
  if (secret.size + expressions.length === 0) fail("redact() needs keys, patterns or both.");

  const field = (key: string, value: unknown): unknown =>
    value !== undefined && secret.has(fold(key)) ? REDACTED : value;
  const text = (original: string): string =>
    expressions.reduce(
      (rest, expression) => rest.replace(expression, (found) => found && REDACTED),
      original,
    );
  return (entry) => copyEntry(entry, { bytes: 0, field, text });
}
