// Conditions on a field, as `view --where` and a narrow override take them: `key=pattern`, and the comparisons.

import { fail, failPattern } from "../checks/options.js";
import { describe } from "../checks/wording.js";
import { textOf } from "../formats/lookup.js";
import { matches, parsePatterns } from "../rules/pattern.js";
import { intern } from "../values/intern.js";

export interface Condition {
  /** As it was written. */
  readonly text: string;
  readonly key: string;
  /** Whether the key can only be an own property of a set of fields. */
  readonly isSimple: boolean;
  /** Takes the value under the key, or `undefined`. Of a list, any item will do. */
  holds(value: unknown): boolean;
}

type Test = (value: unknown) => boolean;

const ORDERS: Record<string, (order: number) => boolean> = {
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
};

const isNumeral = (text: string): boolean => text.trim() !== "" && Number.isFinite(Number(text));

function comparison(operator: string, bound: string): Test {
  const holds = ORDERS[operator] as (order: number) => boolean;
  if (isNumeral(bound))
    return (value) => isNumeral(textOf(value)) && holds(Number(textOf(value)) - Number(bound));
  return (value) => typeof value === "string" && holds(value < bound ? -1 : Number(value > bound));
}

function equality(given: string): Test {
  const all = given === "" ? [] : parsePatterns(given, failPattern);
  const patterns = all.filter(({ kind, head }) => kind !== "exact" || head !== given);
  return (value) => {
    const text = typeof value === "string" ? value : textOf(value);
    return text === given || (patterns.length > 0 && patterns.some((pattern) => matches(pattern, text)));
  };
}

/** `what` names the option that it was given to. */
export function parseCondition(what: string, text: string): Condition {
  const [, key, operator, given] = /^\s*([^=!<>]*[^=!<>\s])\s*(!=|>=|<=|==?|>|<)\s*(.*)$/s.exec(text) ?? [];
  if (!key || !operator || given === undefined || (given === "" && operator in ORDERS)) {
    const advice = what.startsWith("--") ? " Put it in quotes, as a shell takes < and > for itself." : "";
    fail(`${what} takes key=pattern, or !=, >, >=, < or <=; got ${describe(text)}.${advice}`);
  }
  if (key === "level" && operator in ORDERS && what.startsWith("--"))
    fail(`${what} cannot order levels. Use --level.`);
  const test = operator in ORDERS ? comparison(operator, given) : equality(given);
  const isNegated = operator === "!=";
  return {
    text,
    key: intern(key),
    isSimple: !key.includes(".") && !(key in {}),
    holds: (value) =>
      (Array.isArray(value) ? value.some(test) : value !== undefined && test(value)) !== isNegated,
  };
}
