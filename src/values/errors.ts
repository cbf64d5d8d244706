// Errors as fields.

import type { Fields } from "../contract/entry.js";
import { addExchange } from "./client-error.js";
import { freeKey, mapFields, put, read } from "./fields.js";
import { classOf, hasMethod, isError, isObject } from "./kinds.js";
import { cut } from "./limits.js";
import { attempt, messageOf } from "./thrown.js";

/** The parts of an error that are not plain own fields, in the order they are written. */
export const ERROR_KEYS = ["name", "message", "stack", "cause", "errors"];

/** A longer message is written whole only as the error's `message`. */
export const LONG_MESSAGE = 8192;
const KEPT_OF_MESSAGE = 1024;

/** A real error to copy one into, as assertions and `structuredClone` see through a mere prototype. */
export const blankError = (): Error => Object.assign(new Error(), { stack: undefined });

/** An event's target is a getter, or something to listen to. A record may have a `type` and a `target` too. */
const isEvent = (value: object): boolean =>
  value.constructor !== Object &&
  "target" in value &&
  "type" in value &&
  (!Object.hasOwn(value, "target") || hasMethod(Object(value.target), "addEventListener"));

/** The error of an event. If the application added keys to the event, a copy of the error that has them too. */
function errorOfEvent(event: Fields): object | undefined {
  const error = [event.error, event.reason].find(isError);
  if (!error) return undefined;
  const added = Object.entries(
    mapFields(event, (key, value) =>
      value === error ||
      /^(type|target|isTrusted)$/.test(key) ||
      (key === "message" && value === messageOf(error))
        ? undefined
        : value,
    ),
  );
  if (added.length === 0) return error;
  const fields = errorFields(error);
  for (const [key, value] of added) put(fields, freeKey(fields, key), value);
  return Object.setPrototypeOf(fields, Error.prototype);
}

/** `value` if it is an error, or the error of an event that carries one. Never throws. */
export function errorIn(value: unknown): object | undefined {
  if (isError(value)) return value;
  return attempt(() => (isObject(value) && isEvent(value) ? errorOfEvent(value as Fields) : undefined));
}

/** `text`, in which a long `message` is cut to its start. */
export function withMessageCut(text: string, message: unknown): string {
  if (typeof message !== "string" || message.length <= LONG_MESSAGE) return text;
  const start = message.slice(0, KEPT_OF_MESSAGE);
  const at = text.indexOf(start);
  // Both ends tell, and the whole may be hundreds of megabytes.
  if (at < 0 || !text.endsWith(message.slice(-KEPT_OF_MESSAGE), at + message.length)) return text;
  // At a space if there is one: half of a secret would be harder for `redact` to know.
  const kept = cut(message, start.lastIndexOf(" ") + 1 || KEPT_OF_MESSAGE);
  return text.slice(0, at) + kept + text.slice(at + message.length);
}

/** The message of an entry that was given an error and no message. */
export function messageFor(error: object): string {
  const exchange: Fields = { message: messageOf(error) };
  attempt(() => addExchange(error as Fields, exchange));
  return withMessageCut(exchange.message as string, exchange.message);
}

/** An error as an ordinary object. Its `toJSON`, if it has one, chooses the fields after the standard ones. */
export function errorFields(error: object): Fields {
  const fields: Fields = {};
  for (const key of ERROR_KEYS) if (key in error) fields[key] = read(error, key);
  if (fields.name === "Error" && !Object.hasOwn(error, "name")) fields.name = classOf(error, "Error");
  if (typeof fields.stack === "string") fields.stack = withMessageCut(fields.stack, fields.message);
  if (attempt(() => addExchange(error as Fields, fields))) return fields;

  const shown = attempt(() => hasMethod(error, "toJSON") && (error as { toJSON(): unknown }).toJSON());
  const own = isObject(shown) ? shown : error;
  // A DOMException inherits its `code`, and a SuppressedError does not list its two causes.
  for (const key of [...Object.keys(own), "code", "error", "suppressed"]) {
    if (key in own && !Object.hasOwn(fields, key)) put(fields, key, read(own, key));
  }
  return fields;
}
