import { checkThreshold, fail, failPattern } from "../../checks/options.js";
import { findThreshold } from "../../checks/spelling.js";
import { describe } from "../../checks/wording.js";
import { valueAt } from "../../formats/lookup.js";
import { memoize } from "../../formats/memo.js";
import { LEVELS } from "../../log/levels.js";
import { parseCondition } from "../../manager/conditions.js";
import { hasSeverity } from "../../reading/levels.js";
import type { ReadEntry } from "../../reading/record.js";
import { parseSelection } from "../../rules/selection.js";
import { complain } from "../print.js";
import { parseDuration } from "../usage.js";
import { hasText, parseGrep } from "./grep.js";
import type { Line } from "./lines.js";

/** The value under the name that patchlog has for it, or else under the one that it has in the line. */
export function valueIn(entry: ReadEntry, key: string): unknown {
  const { msg, level, log, thread, site } = entry;
  return [{ msg, level, logger: log, thread, site }, entry.fields, entry.record]
    .map((holder) => valueAt(holder, key))
    .find((found) => found !== undefined);
}

/** The filters that only stored entries have a use for. */
export const RANGE_OPTIONS = {
  since: { type: "string" },
  until: { type: "string" },
  last: { type: "string" },
} as const;

export interface Filters {
  logs?: string[];
  level?: string;
  since?: string;
  until?: string;
  where?: string[];
  grep?: string[];
}

/** Whether there is a filter that only an entry can be put to. */
export const isFiltering = ({ logs, level, since, until, where }: Filters): boolean =>
  Boolean(logs || level || since || until || where);

/** The local date. */
const today = (): string =>
  new Date(Date.now() - new Date().getTimezoneOffset() * 60_000).toISOString().slice(0, 10);

function parseTime(flag: string, text: string): number {
  const ago = parseDuration(text);
  if (ago !== undefined) return Date.now() - ago;
  const whole = /^\d\d?:/.test(text) ? `${today()}T${text.replace(/^\d:/, "0$&")}` : text;
  const [, date, clock = "00:00"] = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d.*))?$/.exec(whole) ?? [];
  // Without a zone it is local time, like the times on the screen.
  const time = Date.parse(`${date}T${clock}`);
  if (Number.isNaN(time) || !new Date(`${date}`).toISOString().startsWith(`${date}`)) {
    fail(
      `${flag} takes a time such as 2026-01-02T03:04 or 14:30, or a while such as 15m; got ${describe(text)}.`,
    );
  }
  return time;
}

export function parseThreshold(level: string): number {
  const word = level.trim();
  return /^\d+$/.test(word) ? Number(word) : checkThreshold(LEVELS, findThreshold(LEVELS, word) ?? word);
}

/** An entry without a time passes, and that is said once. */
function rangeTest(from: number, to: number): (time: number) => boolean {
  let shouldMention = from > -Infinity || to < Infinity;
  return (time) => {
    if (!Number.isNaN(time)) return time >= from && time < to;
    if (shouldMention)
      complain("warning", "Some entries have no time, so --since and --until let them pass.");
    shouldMention = false;
    return true;
  };
}

/** The test for the options that select entries. An entry of unknown severity is never hidden by its level. */
export function parseFilters(options: Filters): (entry: ReadEntry) => boolean {
  const { logs = "*", level, since, until, where = [], grep = [] } = options;
  const selects = parseSelection(logs, failPattern);
  const isWanted = memoize((log) => selects([log]));
  const min = parseThreshold(level ?? "0");
  const from = since === undefined ? -Infinity : parseTime("--since", since.trim());
  const to = until === undefined ? Infinity : parseTime("--until", until.trim());
  if (to <= from) fail("--until must be later than --since.");
  const isInRange = rangeTest(from, to);
  const conditions = where.map((text) => parseCondition("--where", text));
  const texts = grep.map(parseGrep);
  return (entry) =>
    isInRange(entry.time) &&
    (entry.severity >= min || !hasSeverity(entry)) &&
    isWanted(entry.log) &&
    conditions.every(({ key, holds }) => holds(valueIn(entry, key))) &&
    texts.every((text) => hasText(text, entry.msg, entry.fields));
}

/** Of the filters, only `--grep` can judge a line that is no entry. The parts of a very long one all pass. */
export function lineTestOf({ grep = [] }: Filters): (line: Line) => boolean {
  const texts = grep.map(parseGrep);
  return (line) => typeof line !== "string" || texts.every((text) => text.test(line));
}

/** A time of day is today's, and so may be still to come. */
export function warnOfFuture({ since = "" }: Filters): void {
  if (/^\s*\d\d?:/.test(since) && parseTime("--since", since.trim()) > Date.now())
    complain("warning", `--since ${since} means today, and is still to come. For another day, add its date.`);
}
