// Errors of HTTP clients carry the whole exchange: the request's options with its body, and the agent with
// other requests. Those are cut down to what failed, which takes less than 4 KB. All else on the error stays.

import type { Fields } from "../contract/entry.js";
import { excerpt } from "./excerpt.js";
import { isClientOptions, isLive, summariseResponse, withParts } from "./exchange.js";
import { mapFields, put, read } from "./fields.js";
import { answerOf, isHttpMethod, isMessage, startOfBody, statusOf, targetOf } from "./http.js";
import { isObject } from "./kinds.js";
import { TRUNCATED } from "./limits.js";
import { hideUrlPasswords } from "./url-password.js";

const [MAX_MESSAGE, MAX_STACK] = [400, 1000];

/** A method and a path may be anyone's data. What was really sent or received has headers. */
const hasHeaders = (value: Fields): boolean =>
  isMessage(value as unknown) || isObject(read(value, "headers"));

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
  return end > 0 ? `${stack.slice(0, end)}\n    at ${TRUNCATED}` : excerpt(stack, MAX_STACK);
}

/** A client may put the whole answer into its message, and beside it. */
function shorten(fields: Fields): void {
  const { message, stack } = fields;
  for (const key of ["body", "data"]) if (fields[key]) fields[key] = startOfBody(fields[key]);
  if (typeof message === "string") fields.message = excerpt(message, MAX_MESSAGE);
  if (typeof stack === "string")
    fields.stack = startOfStack(stack.replace(String(message), () => String(fields.message)));
}

/** If `error` is an HTTP client's, adds what failed to its standard `fields`, and returns true. May throw. */
export function addExchange(error: Fields, fields: Fields): boolean {
  const { config, options, request, response } = error;
  if (!config && !options && !request && !response) return false;
  const answered = isResponse(response);
  const asked = [config, request, options, answered && response.req].filter(isRequest);
  if (!asked.some(hasHeaders) && !answered) return false;

  for (const key of ["message", "stack"])
    if (typeof fields[key] === "string") fields[key] = hideUrlPasswords(fields[key]);
  const target = Object.assign({}, ...asked.reverse().map(targetOf));
  const skipped = (key: string): boolean => Object.hasOwn(fields, key) || (answered && key === "response");
  const { method, url, ...rest } = withParts(error, target, skipped);
  const { code, status = answered ? statusOf(response) : undefined } = error;
  const answer = !answered
    ? undefined
    : isLive(response)
      ? answerOf(response)
      : summariseResponse(response, {}, config);
  for (const [key, value] of Object.entries(
    mapFields({ code, status, method, url, response: answer, ...rest }),
  ))
    put(fields, key, value);
  // Records of a request and a response may be the application's, whose message is no machinery.
  if ((answered && isLive(response)) || asked.some((part) => isLive(part) || isClientOptions(part)))
    shorten(fields);
  return true;
}
