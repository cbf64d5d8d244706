// Runs the application's filters and modifiers so that one that fails costs no entry and leaks nothing.

import { describe } from "../checks/wording.js";
import type { Entry } from "../contract/entry.js";
import { WATCHED_ONLY } from "../contract/marks.js";
import {
  type Filter,
  type FilterInput,
  type Modifier,
  type ReportingFilter,
  STOP,
  TRAITS,
} from "../contract/parts.js";
import { plain, takesLayers } from "../log/layers.js";
import { isObject, isThenable } from "../values/kinds.js";
import type { Failures } from "./failures.js";
import type { Part } from "./wiring.js";

const WITHHELD = "[Withheld: a modifier failed]";

const LATEST_TIME = 8.64e15;

/** Whether `value` has all that formats rely on. */
export function isEntry(value: unknown): value is Entry {
  if (!isObject(value)) return false;
  const { time, level, severity, log, msg, fields, thread, site } = value as Entry;
  return (
    [level, log, msg].every((text) => typeof text === "string") &&
    [time, severity, thread].every(Number.isFinite) &&
    Math.abs(time) <= LATEST_TIME &&
    isObject(fields) &&
    (site === undefined || (isObject(site) && typeof site.file === "string"))
  );
}

const nameOf = (step: "filter" | "modifier", { kind, name }: Part): string =>
  kind === "appender" ? `A ${step} of appender "${name}"` : `The ${step} "${name}"`;

function refusePromise(result: unknown): void {
  if (!isThenable(result)) return;
  result.then(undefined, () => {});
  throw new TypeError("it returned a promise, and must be synchronous");
}

/** The same, marked so that a rate limit inside the application's filter does not count it. */
export const watched = <T extends FilterInput>(input: T): T => ({ ...input, [WATCHED_ONLY]: true });

/** The verdict of a filter. One that fails lets the entry pass. */
export function runFilter(
  failures: Failures,
  owner: Part,
  filter: Filter,
  input: FilterInput,
  writeNote: (note: Entry) => void,
): boolean {
  try {
    const verdict =
      TRAITS in filter ? (filter as ReportingFilter)(input, writeNote, owner.name) : filter(input);
    refusePromise(verdict);
    return Boolean(verdict);
  } catch (error) {
    failures.failed("FILTER_FAILED", nameOf("filter", owner), error);
    return true;
  }
}

/**
 * The entry after a modifier, or nothing if it was dropped. One that fails may be the redactor, so the
 * entry goes on without its message and fields.
 */
export function runModifier(
  failures: Failures,
  owner: Part,
  modifier: Modifier,
  given: Entry,
  levels: ReadonlyMap<string, number>,
): Entry | undefined {
  const isOurs = takesLayers(modifier);
  const entry = isOurs ? given : plain(given);
  try {
    if (isOurs) return modifier(entry) as Entry;
    const result: unknown = modifier(entry) ?? entry;
    if (result === STOP) return undefined;
    if (result === entry) return entry;
    refusePromise(result);
    if (!isEntry(result)) {
      throw new TypeError(
        `it must return a whole entry such as { ...entry, msg }, STOP or nothing; got ${describe(result)}`,
      );
    }
    // A new level brings its severity along.
    const severity = result.level !== entry.level && levels.get(result.level);
    return severity === false || severity === undefined ? result : { ...result, severity };
  } catch (error) {
    failures.failed("MODIFIER_FAILED", nameOf("modifier", owner), error);
    return { ...plain(entry), msg: WITHHELD, fields: {} };
  }
}
