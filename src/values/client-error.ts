// Errors of HTTP clients carry the whole exchange: the request's options with its body, and the agent with
// other requests. They are cut down to what failed, which takes less than 4 KB.

import type { Fields } from "../contract/entry.js";
import { excerpt } from "./excerpt.js";
import { put, read } from "./fields.js";
import { answerOf, isHttpMethod, isMessage, startOfBody, statusOf, targetOf } from "./http.js";
import { hasMethod, isObject } from "./kinds.js";
import { TRUNCATED } from "./limits.js";
import { hideUrlPasswords } from "./url-password.js";

const [MAX_MESSAGE, MAX_STACK] = [400, 1000];

/** A method and a path may be anyone's data. What was really sent or received has headers. */
const hasHeaders = (value: unknown): boolean =>
  isMessage(value) || (isObject(value) && isObject(read(value, "headers")));

/** Whether a field of a client's error is a part of the exchange, and not what the application added. */
function isExchange(key: string, value: unknown): boolean {
  if (!isObject(value)) return false;
  if (key === "timings") return "phases" in value;
  if (key === "config" || key === "options") return hasHeaders(value) || isHttpMethod(read(value, "method"));
  return /^(req|res|request|response)$/.test(key) && (hasHeaders(value) || hasMethod(value, "pipe"));
}

const isRequest = (value: unknown): value is Fields =>
  isObject(value) &&
  isHttpMethod(read(value, "method")) &&
  ["url", "path", "headers"].some((key) => read(value, key));

const isResponse = (value: unknown): value is Fields =>
  isObject(value) && statusOf(value as Fields) !== undefined && isObject(read(value, "headers"));

/** The first lines of a stack that fit. */
function startOfStack(stack: string): string {
  if (stack.length <= MAX_STACK) return stack;
  const end = stack.lastIndexOf("\n", MAX_STACK);
  return end > 0 ? stack.slice(0, end) : excerpt(stack, MAX_STACK - TRUNCATED.length);
}

/** If `error` is an HTTP client's, adds what failed to its standard `fields`, and returns true. May throw. */
export function addExchange(error: Fields, fields: Fields): boolean {
  const { config, options, request, response } = error;
  if (!config && !options && !request && !response) return false;
  const answered = isResponse(response);
  const asked = [config, request, options, answered && response.req].filter(isRequest);
  if (!asked.some(hasHeaders) && !answered) return false;

  const { message, stack } = fields;
  if (typeof message === "string") fields.message = excerpt(message, MAX_MESSAGE);
  if (typeof stack === "string") {
    const shortened = stack.replace(String(message), () => String(fields.message));
    fields.stack = startOfStack(hideUrlPasswords(shortened));
  }
  if (error.code !== undefined) fields.code = error.code;
  if (answered) fields.status = statusOf(response);
  // A copy of such an error has them as fields of its own.
  if (isRequest(error as unknown)) asked.push(error);
  Object.assign(fields, ...asked.reverse().map(targetOf));
  if (answered) fields.response = answerOf(response);
  for (const key of Object.keys(error)) {
    if (Object.hasOwn(fields, key)) continue;
    const value = read(error, key);
    if (isExchange(key, value)) continue;
    put(fields, key, key === "body" || key === "data" ? startOfBody(value) : value);
  }
  return true;
}
