// The filters that need no memory of earlier entries.

import { checkBoolean, checkInteger, checkOptions, expect, fail, failPattern } from "../checks/options.js";
import type { Filter } from "../contract/parts.js";
import { takingLayers } from "../log/layers.js";
import { parseSelection } from "../rules/selection.js";
import { messageOf } from "../values/thrown.js";

/**
 * A filter on a field's value, by a list of patterns such as `"a,b*,-c"`. The last match decides, and a list
 * that starts with an exclusion starts from everything. An entry without the field passes. If the value is a
 * list, a pattern matches when it matches any item.
 */
export function byField(key: string, values: string | readonly string[]): Filter {
  expect(typeof key === "string" && key, "The key of byField()", "a field name", key);
  const selects = parseSelection(values, failPattern);
  return takingLayers<Filter>(({ fields }) => {
    const value = Object.hasOwn(fields, key) ? (fields[key] ?? []) : [];
    const items = Array.isArray(value) ? value : [value];
    return items.length === 0 || selects(items.map(messageOf));
  });
}

/** A filter that passes entries from the given threads. The main thread is 0. */
export function byThread(...threads: (number | readonly number[])[]): Filter {
  const ids = new Set(threads.flat().map((id) => checkInteger("Each thread of byThread()", id, 0)));
  if (ids.size === 0) fail("byThread() needs a thread id. The main thread is 0.");
  return takingLayers<Filter>(({ thread }) => ids.has(thread));
}

/** The options of `byTimeOfDay`. */
export interface TimeOfDayOptions {
  utc?: boolean | undefined;
}

const DAY_SECONDS = 86_400;

function secondsOfDay(what: string, text: string): number {
  const parts = typeof text === "string" ? /^(\d\d?):([0-5]\d)(?::([0-5]\d))?$/.exec(text) : null;
  const seconds = Number(parts?.[1]) * 3600 + Number(parts?.[2]) * 60 + Number(parts?.[3] ?? 0);
  expect(
    seconds <= DAY_SECONDS,
    `The ${what} of byTimeOfDay()`,
    'a time such as "09:00" or "17:30:15"',
    text,
  );
  return seconds;
}

/** A filter that passes entries made from `from` until just before `to`, local time, across midnight if need be. */
export function byTimeOfDay(from: string, to: string, options?: TimeOfDayOptions): Filter {
  const [start, end] = [secondsOfDay("start", from), secondsOfDay("end", to)];
  const { utc = false } = checkOptions("byTimeOfDay()", options, ["utc"]);
  checkBoolean("The utc of byTimeOfDay()", utc);
  if (start === end) fail(`byTimeOfDay() would pass nothing: it starts and ends at ${from}.`);
  return takingLayers<Filter>(({ time }) => {
    const clock = time / 1000 - (utc ? 0 : new Date(time).getTimezoneOffset() * 60);
    const now = ((clock % DAY_SECONDS) + DAY_SECONDS) % DAY_SECONDS;
    return start < end ? now >= start && now < end : now >= start || now < end;
  });
}
