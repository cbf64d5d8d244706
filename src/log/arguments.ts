import type { Fields } from "../contract/entry.js";
import { errorIn, messageFor, withMessageCut } from "../values/errors.js";
import { copyFields, freeKey, read } from "../values/fields.js";
import { isObject, kindOf } from "../values/kinds.js";
import { attempt, messageOf, threw } from "../values/thrown.js";
import { isPlainData, unwrap } from "../values/unwrap.js";

/** `value` if it is a set of fields, or the set that it stands for. Not a copy. */
export function asFields(value: unknown): Fields | undefined {
  try {
    // The common case, told apart without looking at the tag.
    if (isPlainData(value as object)) return Array.isArray(value) ? undefined : (value as Fields);
    const shown = isObject(value) && unwrap(value);
    if (isObject(shown) && kindOf(shown) === "Object") return shown as Fields;
  } catch {
    // Null or unreadable: the caller keeps it as a value, and formats mark it.
  }
  return undefined;
}

/** A one-level copy of `value` if it is a set of fields: an ordinary object, after its `toJSON`. */
export function toFields(value: unknown): Fields | undefined {
  const fields = asFields(value);
  return fields && attempt(() => copyFields(fields));
}

/** Sorts the arguments of a log call into a message and fields. No argument is left out. */
export function parseArguments(args: unknown[]): [msg: string, fields: Fields] {
  let msg: string | undefined;
  let fields: Fields | undefined;
  let error: object | undefined;
  const rest: unknown[] = [];
  /** Gives one of the first two arguments its role, if it has one. */
  const place = (arg: unknown, index: number): boolean => {
    if (!isObject(arg)) {
      if (arg === undefined) return index === 0 || args.length === 2;
      // As other loggers take it: no fields, and then the message.
      if (arg === null && index === 0 && typeof args[1] === "string") return true;
      if (msg !== undefined || (index === 1 && typeof arg !== "string")) return false;
      msg = messageOf(arg);
      return true;
    }
    const carried = error ? undefined : errorIn(arg);
    if (carried) {
      error = carried;
      return true;
    }
    if (fields) return false;
    fields = toFields(arg);
    return fields !== undefined;
  };
  for (const [index, arg] of args.entries()) if (index > 1 || !place(arg, index)) rest.push(arg);
  fields ??= {};
  if (error) fields[freeKey(fields, "err")] = error;
  if (rest.length) fields[freeKey(fields, "args")] = rest;
  return [messageAmong(msg, fields, error), fields];
}

/** The message of a call: the one given, else the field `msg`, which it then takes away, else the error's. */
export function messageAmong(given: string | undefined, fields: Fields, error = errorIn(fields.err)): string {
  if (given !== undefined) return error ? withMessageCut(given, read(error, "message")) : given;
  const { msg } = fields;
  if (typeof msg !== "string") return error ? messageFor(error) : "";
  delete fields.msg;
  return msg;
}

/** Whether an argument is computed on demand. */
export const isLazy = (arg: unknown, index: number): arg is () => unknown =>
  index < 2 && typeof arg === "function";

/** The arguments, with the lazy ones run. One that throws leaves a marker in its place. */
export const runLazy = (args: unknown[]): unknown[] =>
  args.map((arg, index) => {
    try {
      if (!isLazy(arg, index)) return arg;
      const result = arg();
      if (!(result instanceof Promise)) return result;
      result.catch(() => {});
      throw new TypeError("a lazy argument cannot be async");
    } catch (error) {
      return index ? { lazy: threw(error) } : threw(error);
    }
  });
