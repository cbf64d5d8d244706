import { checkBoolean, checkOptions, expect, fail } from "../../checks/options.js";
import { describe } from "../../checks/wording.js";
import type { Modifier } from "../../contract/parts.js";
import { takingLayers, withCensor } from "../../log/layers.js";
import { messageOf } from "../../values/thrown.js";
import { SecretKeys } from "./keys.js";
import { Redactor } from "./redactor.js";

/** The options of `redact`. */
export interface RedactOptions {
  /** Also hides the usual secrets, such as passwords, tokens and API keys. On if there is no other option. */
  defaults?: boolean | undefined;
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

/**
 * A modifier that replaces secrets with `[Redacted]`: with no options, the usual ones. The caller's objects
 * stay as they are.
 */
export function redact(options?: RedactOptions): Modifier {
  const given = checkOptions("redact()", options, ["keys", "patterns", "defaults"]);
  const { keys = [], patterns = [], defaults = Object.keys(given).length === 0 } = given;
  const names = [keys].flat();
  const secret = new SecretKeys(names, checkBoolean("The defaults of redact()", defaults));
  const expressions = [patterns].flat().map(toGlobal);
  if (!defaults && names.length + expressions.length === 0)
    fail("redact() would hide nothing. Give it keys or patterns, or no options for the usual secrets.");
  const redactor = new Redactor(secret, expressions);
  return takingLayers<Modifier>((entry) => withCensor(entry, redactor), { hides: true });
}
