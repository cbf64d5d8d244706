// What a request's entries show of an error, unless the option `error` decides that.

import type { Fields } from "../contract/entry.js";
import { blankError, ERROR_KEYS, errorFields } from "../values/errors.js";
import { put } from "../values/fields.js";
import { isError, isObject } from "../values/kinds.js";
import { REDACTED } from "../values/limits.js";
import { attempt } from "../values/thrown.js";

/** What to leave out of an error and its causes. */
export interface Trimming {
  readonly keepsStack: boolean;
  /** Whether the request's method is one that brings a body. */
  readonly mayHaveBody: boolean;
  /** What a body parser made of the request's body. */
  readonly body: unknown;
}

/** Causes may form a circle. */
const MAX_DEPTH = 8;

/** V8 quotes the text around a mistake in JSON, and all of a short text. */
const QUOTED_JSON = /(?:\.{3})?".*"(?:\.{3})?(?= is not valid JSON$)/s;

/** An error for what went wrong without one. It has no stack, which would only show patchlog. */
export const reasonFor = (message: string): Error => Object.assign(blankError(), { message });

/** The errors of body parsers have the text as `body`. In an HTTP client's error, that is another server's answer. */
const isParsersError = ({ name, type, expose }: Fields): boolean =>
  name === "SyntaxError" || expose !== undefined || String(type).startsWith("entity.");

/** Changes the fields of an error in place. */
function trimFields(fields: Fields, trimming: Trimming, depth: number): void {
  const { keepsStack, mayHaveBody, body } = trimming;
  const { name, message, stack, cause, errors } = fields;
  if (!keepsStack) delete fields.stack;
  if (isParsersError(fields)) delete fields.body;
  for (const key of body ? Object.keys(fields) : []) {
    if (fields[key] === body && !ERROR_KEYS.includes(key)) delete fields[key];
  }
  const quote = mayHaveBody && name === "SyntaxError" && QUOTED_JSON.exec(String(message))?.[0];
  if (quote) {
    fields.message = String(message).replace(quote, REDACTED);
    if (keepsStack && typeof stack === "string") fields.stack = stack.replace(quote, REDACTED);
  }
  if (cause) fields.cause = trimError(cause, trimming, depth + 1);
  if (Array.isArray(errors)) {
    const trimmed = errors.map((one) => trimError(one, trimming, depth + 1));
    if (trimmed.some((one, index) => one !== errors[index])) fields.errors = trimmed;
  }
}

/** `error` itself if it has nothing to leave out, and else a copy of the same class. May throw. */
export function trimError(error: unknown, trimming: Trimming, depth = 0): unknown {
  if (!isError(error) || depth > MAX_DEPTH) return error;
  const whole = errorFields(error);
  const fields = { ...whole };
  trimFields(fields, trimming, depth);
  if (Object.keys(whole).every((key) => Object.is(fields[key], whole[key]))) return error;
  const copy = Object.setPrototypeOf(blankError(), Object.getPrototypeOf(error));
  put(copy, "toJSON", undefined, false);
  for (const [key, value] of Object.entries(fields)) put(copy, key, value, !ERROR_KEYS.includes(key));
  return copy;
}

const ECHOES =
  /^(AbortError|ResponseAborted|ECONNRESET|ECONNABORTED|EPIPE|ERR_STREAM_(PREMATURE_CLOSE|UNABLE_TO_PIPE))$/;

/** Whether an error is what reading or writing throws once the client has left. */
export const echoesAbort = (error: unknown): boolean =>
  isObject(error) &&
  attempt(() =>
    [(error as Fields).name, (error as Fields).code].some((word) => ECHOES.test(String(word))),
  ) === true;
