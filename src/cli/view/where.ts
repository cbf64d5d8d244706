// `--where key=pattern`, and the comparisons.

import { fail, failPattern } from "../../checks/options.js";
import { describe } from "../../checks/wording.js";
import type { Fields } from "../../contract/entry.js";
import { jsonOf } from "../../formats/json/value.js";
import type { ReadEntry } from "../../reading/record.js";
import { matches, parsePatterns } from "../../rules/pattern.js";
import { isObject } from "../../values/kinds.js";

const ORDERS: Record<string, (order: number) => boolean> = {
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
};

/** The value at a dotted key, any part of which may be one key with dots in it. */
function valueAt(holder: unknown, key: string): unknown {
  if (!isObject(holder)) return undefined;
  if (Object.hasOwn(holder, key)) return (holder as Fields)[key];
  // pino calls an error's name `type`.
  if (key === "name" && "type" in holder && ("stack" in holder || "message" in holder)) return holder.type;
  for (let dot = key.indexOf("."); dot > 0; dot = key.indexOf(".", dot + 1)) {
    const head = key.slice(0, dot);
    const value = Object.hasOwn(holder, head)
      ? valueAt((holder as Fields)[head], key.slice(dot + 1))
      : undefined;
    if (value !== undefined) return value;
  }
  return undefined;
}

/** The value under the name that patchlog has for it, or else under the one that it has in the line. */
function valuesOf(entry: ReadEntry, key: string): unknown[] {
  const own = valueAt(
    { msg: entry.msg, level: entry.level, logger: entry.log, thread: entry.thread, site: entry.site },
    key,
  );
  const value = [own, valueAt(entry.fields, key), valueAt(entry.record, key)].find(
    (found) => found !== undefined,
  );
  return value === undefined ? [] : [value].flat();
}

const textOf = (value: unknown): string => (isObject(value) ? jsonOf(value) : String(value));
const isNumeral = (text: string): boolean => text.trim() !== "" && Number.isFinite(Number(text));

function comparison(operator: string, bound: string): (value: unknown) => boolean {
  const holds = ORDERS[operator] as (order: number) => boolean;
  if (isNumeral(bound)) return (value) => isNumeral(textOf(value)) && holds(Number(value) - Number(bound));
  return (value) => typeof value === "string" && holds(value < bound ? -1 : Number(value > bound));
}

export function parseWhere(condition: string): (entry: ReadEntry) => boolean {
  const [, key, operator, given] =
    /^\s*([^=!<>]*[^=!<>\s])\s*(!=|>=|<=|==?|>|<)\s*(.*)$/s.exec(condition) ?? [];
  if (!key || !operator || given === undefined || (given === "" && operator in ORDERS)) {
    const advice = "Put it in quotes, as a shell takes < and > for itself.";
    fail(`--where takes key=pattern, or !=, >, >=, < or <=; got ${describe(condition)}. ${advice}`);
  }
  if (operator in ORDERS) {
    if (key === "level") fail("--where cannot order levels. Use --level.");
    const test = comparison(operator, given);
    return (entry) => valuesOf(entry, key).some(test);
  }
  const patterns = given === "" ? [] : parsePatterns(given, failPattern);
  const test = (text: string): boolean =>
    text === given || patterns.some((pattern) => matches(pattern, text));
  return (entry) => valuesOf(entry, key).map(textOf).some(test) !== (operator === "!=");
}
