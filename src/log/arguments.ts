import type { Fields } from "../contract/entry.js";
import { copyFields, freeKey } from "../values/fields.js";
import { isError, isObject, kindOf } from "../values/kinds.js";
import { messageOf, threw } from "../values/thrown.js";
import { unwrap } from "../values/unwrap.js";

/** A one-level copy of `value` if it is a set of fields: an ordinary object, after its `toJSON`. */
export function toFields(value: unknown): Fields | undefined {
  try {
    // The common case, told apart without looking at the tag.
    if ((value as Fields).constructor === Object && !(value as Fields).toJSON)
      return copyFields(value as Fields);
    const shown = isObject(value) && unwrap(value);
    if (isObject(shown) && kindOf(shown) === "Object") return copyFields(shown);
  } catch {
    // Null or unreadable: the caller keeps it as a value, and formats mark it.
  }
  return undefined;
}

/** Sorts the arguments of a log call into a message and fields. No argument is left out. */
export function parseArguments(args: unknown[]): [msg: string, fields: Fields] {
  let msg: string | undefined;
  let fields: Fields | undefined;
  let error: unknown;
  const rest: unknown[] = [];
  /** Gives one of the first two arguments its role, if it has one. */
  const place = (arg: unknown, index: number): boolean => {
    if (!isObject(arg)) {
      if (arg === undefined) return index === 0 || args.length === 2;
      if (msg !== undefined || (index === 1 && typeof arg !== "string")) return false;
      msg = messageOf(arg);
      return true;
    }
    if (!error && isError(arg)) {
      error = arg;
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
  return [msg ?? (error ? messageOf(error) : ""), fields];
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
