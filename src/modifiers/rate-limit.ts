import { checkInteger, checkOptions, LONGEST_TIMER } from "../checks/options.js";
import type { Entry, Fields } from "../contract/entry.js";
import { WATCHED_ONLY } from "../contract/marks.js";
import type { Filter, FilterInput } from "../contract/parts.js";
import { textOf } from "../formats/lookup.js";
import { accept } from "../log/enter.js";
import { sharedHub } from "../log/hub.js";
import { plain, takingLayers } from "../log/layers.js";
import { countEntries, createNote } from "../log/note.js";
import { timerOrExit } from "../process/exit.js";
import { excerpt } from "../values/excerpt.js";
import { intern } from "../values/intern.js";
import { isObject } from "../values/kinds.js";
import { checkBy, groupOf, hashOf } from "./groups.js";

type WriteNote = (note: Entry) => void;

/** The options of `rateLimit`. */
export interface RateLimitOptions {
  /** `"msg"`, `"level"` or a field. Within a log, each value has a limit of its own. */
  by?: string | undefined;
}

/** Beyond so many periods at once, the older half end early. */
const MAX_PERIODS = 4096;
/** How much of a value is kept, to tell it from others and to name it in a report. */
const MAX_TEXT = 200;

/** What a report says of the group whose entries were held back. */
interface Label {
  readonly words?: string;
  readonly fields?: Fields;
}

/** The current period of one log, or of one group in it. */
interface Period {
  readonly log: string;
  label?: Label;
  readonly start: number;
  passed: number;
  held: number;
  /** The most severe entry held back. The report takes its level and its way, so it reaches the same appenders. */
  worst?: Pick<Entry, "level" | "severity">;
  write: WriteNote;
}

/** For a limit that is called from inside the application's own filter, and so has no route to write to. */
const writeUnrouted: WriteNote = (note) => accept(sharedHub(), note);

function keyOf(log: string, group: unknown): string {
  if (group === undefined) return log;
  const text = textOf(group);
  return `${log}\n${text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}${hashOf(text)}` : text}`;
}

/** A message stays in the message, and a field under its name, where the modifiers that hide things look for them.
 * An object is left out, since as text it would hide its keys from them. */
function labelOf(input: FilterInput, by: string | undefined): Label {
  const group = by === undefined || by === "level" ? undefined : groupOf(plain(input as Entry), by);
  if (by === undefined || group === undefined || group === "" || isObject(group)) return {};
  const value = typeof group === "number" ? group : intern(excerpt(textOf(group), MAX_TEXT));
  if (by === "msg") return { words: ` like "${value}"` };
  return { fields: by.split(".").reduceRight<unknown>((inner, key) => ({ [key]: inner }), value) as Fields };
}

/**
 * A filter that passes at most `entries` entries from each log in `ms` milliseconds. When that time is over,
 * and at a flush or exit, it writes one entry to the log that says how many it held back.
 */
export function rateLimit(entries: number, ms = 1000, options?: RateLimitOptions): Filter {
  checkInteger("The entries of rateLimit()", entries, 1);
  checkInteger("The ms of rateLimit()", ms, 1, LONGEST_TIMER);
  const { by } = checkOptions("rateLimit()", options, ["by"]);
  checkBy("rateLimit()", by);
  /** For each appender or filter name that uses this limit: by log and group, oldest first. */
  const users = new Map<string, Map<string, Period>>();
  /** When the next report is due, and what cancels the wait for that. */
  let [due, cancel] = [Infinity, (): void => {}];
  let reporting = false;

  const report = (period: Period): void => {
    const { log, label, held, worst, write } = period;
    if (held === 0) return;
    period.held = 0;
    period.worst = undefined;
    reporting = true;
    try {
      const msg = `rateLimit held back ${countEntries(held)}${label?.words ?? ""}`;
      write({ ...createNote(msg, { ...label?.fields, held }), ...worst, log });
    } finally {
      reporting = false;
    }
  };

  const isOver = ({ start }: Period, now: number): boolean => Math.abs(now - start) >= ms;

  const end = (periods: Map<string, Period>, key: string, period: Period): void => {
    periods.delete(key);
    report(period);
  };

  const reportAt = (time: number): void => {
    if (time >= due) return;
    cancel();
    due = time;
    cancel = timerOrExit(
      Math.min(Math.max(time - Date.now(), 0), ms),
      () => reportAll(false),
      () => reportAll(true),
    );
  };

  /** A period that is not over is reported only `early`, at a flush or exit. */
  const reportAll = (early: boolean): void => {
    cancel();
    due = Infinity;
    for (const periods of users.values())
      for (const [key, period] of periods)
        if (early) report(period);
        else if (isOver(period, Date.now())) end(periods, key, period);
        else if (period.held > 0) reportAt(period.start + ms);
  };

  const filter = (input: FilterInput, write: WriteNote = writeUnrouted, user = ""): boolean => {
    if (reporting || WATCHED_ONLY in input) return true;
    const { time, log, level, severity } = input;
    const periods = users.get(user) ?? new Map<string, Period>();
    users.set(user, periods);
    const room = periods.size >= MAX_PERIODS ? MAX_PERIODS / 2 : MAX_PERIODS;
    for (const [key, oldest] of periods) {
      if (!isOver(oldest, time) && periods.size <= room) break;
      end(periods, key, oldest);
    }
    const key = by === undefined ? log : keyOf(log, groupOf(input, by));
    let period = periods.get(key);
    if (!period || isOver(period, time)) {
      if (period) end(periods, key, period);
      period = { log, start: time, passed: 0, held: 0, write };
      periods.set(by === undefined ? key : intern(key), period);
    }
    if (period.passed++ < entries) return true;
    period.held++;
    period.label ??= labelOf(input, by);
    if (severity > (period.worst?.severity ?? -Infinity)) {
      period.worst = { level, severity };
      period.write = write;
    }
    reportAt(period.start + ms);
    return false;
  };
  return takingLayers(filter, { counts: true, flush: () => reportAll(true) });
}
