import type { Fields } from "../contract/entry.js";
import { attempt } from "./thrown.js";

export const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;

/**
 * "Error", "Array", "Bytes" (any typed array), or the object's tag: "Map", "Date", "Object" and so on.
 * Tags also identify objects from another realm. Throws for a revoked Proxy.
 */
export const kindOf = (value: object): string =>
  value instanceof Error
    ? "Error"
    : ArrayBuffer.isView(value)
      ? "Bytes"
      : Object.prototype.toString.call(value).slice(8, -1);

/** Whether a value is an error. Never throws. */
export function isError(value: unknown): value is object {
  try {
    return kindOf(value as object) === "Error";
  } catch {
    return false;
  }
}

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  isObject(value) && !Array.isArray(value);

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === "function";

export const hasMethod = (value: object, name: string): boolean =>
  typeof (value as Fields)[name] === "function";

/** The name of an object's class. Never throws. */
export function classOf(value: object, otherwise = "Object"): string {
  const name = attempt(() => value.constructor.name);
  return typeof name === "string" && name ? name : otherwise;
}
