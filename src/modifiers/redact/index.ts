import { checkBoolean, checkOptions, expect, fail } from "../../checks/options.js";
import { describe } from "../../checks/wording.js";
import type { Modifier } from "../../contract/parts.js";
import { takingLayers, withCensor } from "../../log/layers.js";
import { messageOf } from "../../values/thrown.js";
import { SecretKeys } from "./keys.js";
import { Redactor } from "./redactor.js";

/** The options of `redact`. */
export interface RedactOptions {
  /** Also hides the usual secrets, such as passwords, tokens and API keys. On with `except`, or if there is no other option. */
  defaults?: boolean | undefined;
  /** Names or paths, as in `keys`, that the usual list leaves alone. */
  except?: string | readonly string[] | undefined;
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
  const given = checkOptions("redact()", options, ["keys", "patterns", "defaults", "except"]);
  const { keys = [], patterns = [], except = [] } = given;
  const { defaults = given.except !== undefined || Object.keys(given).every((key) => key === "except") } =
    given;
  const [names, exceptions] = [[keys].flat(), [except].flat()];
  const secret = new SecretKeys(names, checkBoolean("The defaults of redact()", defaults), exceptions);
  if (!defaults && exceptions.length > 0)
    fail(
      "The except of redact() narrows the usual list, which defaults: false turns off. Leave out one of them.",
    );
  const expressions = [patterns].flat().map(toGlobal);
  if (!defaults && names.length + expressions.length === 0)
    fail("redact() would hide nothing. Give it keys or patterns, or no options for the usual secrets.");
  const redactor = new Redactor(secret, expressions);
  return takingLayers<Modifier>((entry) => withCensor(entry, redactor), { hides: true });
}
