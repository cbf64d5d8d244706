// Readers turn a value as a person wrote it into the value that code takes, or throw the reason why not.

import { checkSize, checkThreshold, expect, fail, failPattern } from "../checks/options.js";
import { findName, findThreshold } from "../checks/spelling.js";
import { describe, suggest } from "../checks/wording.js";
import type { Fields } from "../contract/entry.js";
import { splitList } from "../rules/braces.js";
import { parsePatterns } from "../rules/pattern.js";
import { put } from "../values/fields.js";
import { isRecord } from "../values/kinds.js";
import { at, type Path, Problem } from "./problem.js";

export interface ReadContext {
  readonly path: Path;
  readonly levels: ReadonlyMap<string, number>;
  /** For `${VAR}`. */
  readonly variables: Readonly<Record<string, string | undefined>>;
  readonly directory: string;
}

export type Reader<T = unknown> = (value: unknown, context: ReadContext) => T;

/** Reads the value under a key or at a position. */
export function readAt<T>(step: string | number, value: unknown, context: ReadContext, read: Reader<T>): T {
  const path = [...context.path, step];
  return at(path, () => read(value, { ...context, path }));
}

function expand(template: string, variables: ReadContext["variables"]): string {
  return template.replace(/\$\$\{|\$\{([^}]*)(\}?)/g, (found, body?: string, closed?: string) => {
    if (body === undefined) return "${";
    const [, name, otherwise] = (closed && /^([A-Za-z_]\w*)(?::-((?!.*\$\{).*))?$/s.exec(body)) || [];
    if (!name) fail(`${describe(found)} is not \${VAR} or \${VAR:-default}. Write $\${ for the text itself.`);
    const value = Object.hasOwn(variables, name) ? variables[name] : undefined;
    return (
      (otherwise === undefined ? value : value || otherwise) ??
      fail(`The variable ${name} is not set. Set it, or give a default: \${${name}:-default}.`)
    );
  });
}

/** A string with its variables expanded. Anything else as it is. */
const expanded: Reader = (value, { variables }) =>
  typeof value === "string" ? expand(value, variables) : value;

/** Text in which spaces matter. */
export const verbatim: Reader<string> = (value, context) => {
  expect(typeof value === "string", "This", "text, in quotes if need be", value);
  if (/^\s*[“‘„].*[”’“]\s*$/s.test(value))
    fail(`${describe(value)} is in typographic quotes. Use straight ones.`);
  return expanded(value, context) as string;
};

export const text: Reader<string> = (value, context) =>
  verbatim(value, context).trim() || fail("This is empty.");

/** Text is accepted too, since that is what a variable gives. */
export const number: Reader<number> = (value, context) => {
  const given = expanded(value, context);
  const parsed = typeof given === "string" && /^\s*-?\d+(\.\d+)?\s*$/.test(given) ? Number(given) : given;
  expect(Number.isFinite(parsed), "This", "a number", given);
  return parsed as number;
};

/** A number that passes one of the checks that code gets. */
export const checked =
  (check: (what: string, value: number) => unknown): Reader<number> =>
  (value, context) => {
    const parsed = number(value, context);
    check("This", parsed);
    return parsed;
  };

export const flag: Reader<boolean> = (value, context) => {
  const given = expanded(value, context);
  const word = typeof given === "object" ? "" : String(given).trim();
  const isOn = /^(true|yes|on|1)$/i.test(word);
  expect(isOn || /^(false|no|off|0)$/i.test(word), "This", "true or false", given);
  return isOn;
};

export const size: Reader<number> = (value, context) => checkSize("This", expanded(value, context));

export const oneOf =
  (...choices: string[]): Reader<string> =>
  (value, context) => {
    const word = text(value, context);
    return (
      findName(choices, word) ??
      fail(`${describe(word)} is not one of the choices. ${suggest(word, choices)}`)
    );
  };

export const level: Reader<string> = (value, context) => {
  const word = typeof value === "string" ? text(value, context) : value;
  const name = typeof word === "string" ? (findThreshold(context.levels, word) ?? word) : word;
  checkThreshold(context.levels, name);
  return name as string;
};

/** For an output, which knows no manager's level names. */
export const severity: Reader<number> = (value, context) =>
  checkThreshold(context.levels, level(value, context));

/** A list, or a single item in its place. */
export const list =
  <T>(read: Reader<T>): Reader<T[]> =>
  (value, context) =>
    Array.isArray(value)
      ? Array.from(value, (item, index) => readAt(index, item, context, read))
      : [read(value, context)];

const patternText: Reader<string[]> = (value, context) => {
  const items = splitList(text(value, context));
  const exclusion = items.find((item) => item.startsWith("-"));
  if (exclusion)
    fail(`${describe(exclusion)} cannot exclude logs here. Add a later rule that disconnects them.`);
  const joined = items.find((item) => item.includes(" - "));
  if (joined) fail(`${describe(joined)} looks like list items that are indented differently.`);
  parsePatterns(items, failPattern);
  // Some editors save accents as separate characters, and code seldom has them so.
  return [...new Set(items.flatMap((item) => [item, item.normalize()]))];
};

export const patterns: Reader<string[]> = (value, context) => {
  const all = list(patternText)(value, context).flat();
  return all.length > 0 ? all : fail("The list of patterns is empty.");
};

/** The entries of a mapping, with stray spaces taken off the keys. */
export function entriesOf(value: unknown): [string, unknown][] {
  expect(isRecord(value), "This", "a mapping of keys to values", value);
  return Object.entries(value).flatMap(([key, item]) => (item === undefined ? [] : [[key.trim(), item]]));
}

const isPlain = (value: unknown): value is Fields =>
  isRecord(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value));

/** Any value, with the variables in its strings expanded. Objects made by code stay themselves. */
export const anything: Reader = (value, context) => {
  if (context.path.length > 64) fail("This is nested too deeply.");
  if (Array.isArray(value)) return list(anything)(value, context);
  if (!isPlain(value)) return expanded(value, context);
  const copy: Fields = {};
  for (const [key, item] of entriesOf(value)) put(copy, key, readAt(key, item, context, anything));
  return copy;
};

export type Readers = Record<string, Reader>;
export type Read<S extends Readers> = { [K in keyof S]?: ReturnType<S[K]> };

/** A mapping with these keys. `others` reads any other key; without it, one is an error. */
export const mapping =
  <S extends Readers>(shape: S, required: readonly string[] = [], others?: Reader): Reader<Read<S>> =>
  (value, context) => {
    const result: Fields = {};
    for (const [key, item] of entriesOf(value)) {
      const read = Object.hasOwn(shape, key) ? shape[key] : others;
      const path = [...context.path, key];
      if (!read) throw new Problem(path, `Unknown key ${describe(key)}. ${suggest(key, Object.keys(shape))}`);
      if (item === null && read !== others)
        throw new Problem(path, "This has no value. Give it one, or remove it.");
      put(result, key, readAt(key, item, context, read));
    }
    const missing = required.find((key) => !Object.hasOwn(result, key));
    if (missing) fail(`The key "${missing}" is missing.`);
    return result as Read<S>;
  };

/** Whether two results of reading are the same. Objects made by code are compared by identity. */
export function isSame(a: unknown, b: unknown): boolean {
  if (a instanceof RegExp && b instanceof RegExp) return String(a) === String(b);
  const comparable = Array.isArray(a) ? Array.isArray(b) : isPlain(a) && isPlain(b);
  if (!comparable) return Object.is(a, b);
  const [left, right] = [a as Fields, b as Fields];
  const keys = Object.keys(left);
  return keys.length === Object.keys(right).length && keys.every((key) => isSame(left[key], right[key]));
}
