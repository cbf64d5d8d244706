// Checks for set-up arguments. Each throws a PatchlogError that names what was wrong and what would do.
import { type ErrorCode, PatchlogError } from "./errors.js";
import { isObject } from "./values.js";

// By name, because the default manager may belong to another copy of the class. Set here, as only
// `patchlog` exports it and `patchlog/log` has no bytes to spare.
Object.defineProperty(PatchlogError, Symbol.hasInstance, {
  value: (value: unknown): boolean => (value as Error | undefined)?.name === "PatchlogError",
});

/** For a function that takes one list: further arguments would otherwise be ignored in silence. */
export function refuseMore(owner: string, extra: readonly unknown[]): void {
  if (extra.some((arg) => typeof arg === "string"))
    fail(`${owner} takes one argument. Call it again for more, or give patterns as an array.`);
}

/** A value as it appears in an error message. */
export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return value.length ? "a list" : "an empty list";
  return isObject(value) ? "an object" : String(value);
}

/** Edit distance, in which swapping two neighbours is one edit and letter case is free. */
function distance(from: string, to: string): number {
  const [a, b] = [from.slice(0, 64).toLowerCase(), to.slice(0, 64).toLowerCase()];
  const width = b.length + 1;
  const costs: number[] = [];
  const cost = (i: number, j: number): number => (i && j ? (costs[i * width + j] as number) : i + j);
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      costs[i * width + j] = Math.min(
        cost(i - 1, j) + 1,
        cost(i, j - 1) + 1,
        cost(i - 1, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? cost(i - 2, j - 2) + 1 : Infinity,
      );
    }
  }
  return cost(a.length, b.length);
}

/** The sentences that follow "No such name": the likely one, and all the known ones, nearest first. */
export function suggest(name: unknown, known: Iterable<string>, heading = "Known"): string {
  const typed = typeof name === "string" ? name : "";
  const ranked = [...known]
    .map((candidate) => ({ candidate, edits: distance(typed, candidate) }))
    .sort((a, b) => a.edits - b.edits);
  const [best] = ranked;
  if (!best) return `${heading}: none.`;
  const guess =
    best.edits <= Math.ceil(best.candidate.length / 3) ? `Did you mean "${best.candidate}"? ` : "";
  const names = ranked.slice(0, 24).map(({ candidate }) => candidate);
  return `${guess}${heading}: ${names.join(", ")}${ranked.length > names.length ? ", …" : ""}.`;
}

export function fail(message: string, code: ErrorCode = "INVALID_OPTION"): never {
  throw new PatchlogError(code, message);
}

export const failPattern = (message: string): never => fail(message, "INVALID_PATTERN");

/** Throws unless `ok`. `what` names the argument and `expected` completes "must be". */
export function expect(ok: unknown, what: string, expected: string, value: unknown): asserts ok {
  if (!ok) fail(`${what} must be ${expected}; got ${describe(value)}.`);
}

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  isObject(value) && !Array.isArray(value);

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
