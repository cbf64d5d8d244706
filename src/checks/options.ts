// Checks for set-up arguments. Each throws a PatchlogError that names what was wrong and what would do.

import { isRecord } from "../values/kinds.js";
import { type ErrorCode, PatchlogError } from "./error.js";
import { describe, suggest } from "./wording.js";

/** For a function that takes one list: further arguments would otherwise be ignored in silence. */
export function refuseMore(owner: string, extra: readonly unknown[]): void {
  if (extra.some((arg) => typeof arg === "string"))
    fail(`${owner} takes one argument. Call it again for more, or give patterns as an array.`);
}

export function fail(message: string, code: ErrorCode = "INVALID_OPTION"): never {
  throw new PatchlogError(code, message);
}

export const failPattern = (message: string): never => fail(message, "INVALID_PATTERN");

/** Throws unless `ok`. `what` names the argument and `expected` completes "must be". */
export function expect(ok: unknown, what: string, expected: string, value: unknown): asserts ok {
  if (!ok) fail(`${what} must be ${expected}; got ${describe(value)}.`);
}

/** `options`, or `{}` if there are none, after checking that it has no key but the known ones. */
export function checkOptions<T extends object>(
  owner: string,
  options: T | undefined,
  known: readonly (keyof T & string)[],
): Partial<T> {
  if (options === undefined) return {};
  expect(isRecord(options), `The options of ${owner}`, "an object", options);
  for (const key of Object.keys(options)) {
    if (known.includes(key as never)) continue;
    const misplaced = /^(level|format)$/.test(key) && /^(to|appender)/.test(owner);
    const usage = misplaced ? " Write appender(name, toConsole({ format }), { level })." : "";
    fail(`${owner} has no option ${describe(key)}. ${suggest(key, known)}${usage}`);
  }
  return options;
}

export function checkFunction<T>(what: string, value: T): T {
  expect(typeof value === "function", what, "a function", value);
  return value;
}

export function checkBoolean(what: string, value: unknown): boolean {
  expect(typeof value === "boolean", what, "true or false", value);
  return value;
}

export function checkInteger(
  what: string,
  value: unknown,
  min: number,
  max = Number.MAX_SAFE_INTEGER,
): number {
  const range = max === Number.MAX_SAFE_INTEGER ? `from ${min} up` : `from ${min} to ${max}`;
  const number = value as number;
  expect(Number.isInteger(value) && number >= min && number <= max, what, `a whole number ${range}`, value);
  return number;
}

export const LONGEST_TIMER = 2 ** 31 - 1;

/** Milliseconds for a timer. `Infinity` becomes the longest wait that a timer can have. */
export function checkMs(what: string, value: unknown): number {
  expect(typeof value === "number" && value >= 0, what, "a number of milliseconds, 0 or more", value);
  return Math.min(value, LONGEST_TIMER);
}

/** A number of bytes, or text such as `"10MB"` or `"64 KiB"`. */
export type Size = number | string;

export function checkSize(what: string, size: unknown): number {
  let bytes = size;
  const parts = typeof size === "string" && /^\s*(\d+(?:\.\d+)?)\s*(?:([kmgt])(i)?)?b?\s*$/i.exec(size);
  if (parts) {
    const power = parts[2] ? "kmgt".indexOf(parts[2].toLowerCase()) + 1 : 0;
    bytes = Math.round(Number(parts[1]) * (parts[3] ? 1024 : 1000) ** power);
  }
  const expected = 'a size of 1 byte or more, such as 4096, "10MB" or "64KiB"';
  expect(Number.isSafeInteger(bytes) && (bytes as number) > 0, what, expected, size);
  return bytes as number;
}

/** The severity of a level name. */
export function checkLevel(levels: ReadonlyMap<string, number>, level: unknown, advice = ""): number {
  return (
    levels.get(level as string) ??
    fail(
      `No level named ${describe(level)}. ${suggest(level, levels.keys(), "Levels")}${advice}`,
      "UNKNOWN_LEVEL",
    )
  );
}

/** The thresholds that let nothing through, unless `defineLevel` has made a level of that name. */
export const OFF = ["off", "silent"];

/** The lowest severity that passes a threshold, if that is one. */
export const thresholdOf = (levels: ReadonlyMap<string, number>, name: unknown): number | undefined =>
  levels.get(name as string) ?? (OFF.includes(name as string) ? Infinity : undefined);

export const checkThreshold = (levels: ReadonlyMap<string, number>, name: unknown, advice?: string): number =>
  thresholdOf(levels, name) ?? checkLevel(new Map([...levels, ["off", Infinity]]), name, advice);
