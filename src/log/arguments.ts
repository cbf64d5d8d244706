import type { Fields } from "./types.js";
import { copyFields, freeKey, isError, isObject, kindOf, messageOf, threw, unwrap } from "./values.js";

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
  const rest = args.filter((arg, index) => {
    if (index > 1) return true;
    if (!isObject(arg)) {
      if (arg === undefined) return index === 1 && args.length > 2;
      if (msg !== undefined || (index && typeof arg !== "string")) return true;
      msg = messageOf(arg);
    } else if (!error && isError(arg)) {
      error = arg;
    } else {
      if (fields) return true;
      fields = toFields(arg);
      return !fields;
    }
    return false;
  });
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
      throw "a lazy argument cannot be async";
    } catch (error) {
      return index ? { lazy: threw(error) } : threw(error);
    }
  });
