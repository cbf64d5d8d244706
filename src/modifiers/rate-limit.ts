import { checkInteger, LONGEST_TIMER } from "../checks/options.js";
import type { Entry } from "../contract/entry.js";
import { WATCHED_ONLY } from "../contract/marks.js";
import type { Filter, FilterInput } from "../contract/parts.js";
import { accept } from "../log/enter.js";
import { sharedHub } from "../log/hub.js";
import { takingLayers } from "../log/layers.js";
import { countEntries, createNote } from "../log/note.js";
import { timerOrExit } from "../process/exit.js";

type WriteNote = (note: Entry) => void;

/** One log's current period. */
interface Period {
  readonly start: number;
  passed: number;
  held: number;
  /** The most severe entry held back. The report takes its level, so it reaches the same appenders. */
  worst?: Pick<Entry, "level" | "severity">;
  write: WriteNote;
}

/** For a limit that is called from inside the application's own filter, and so has no route to write to. */
const writeUnrouted: WriteNote = (note) => accept(sharedHub(), note);

/**
 * A filter that passes at most `entries` entries from each log in `ms` milliseconds. When that time is over,
 * and at a flush or exit, it writes one entry to the log that says how many it held back.
 */
export function rateLimit(entries: number, ms = 1000): Filter {
  checkInteger("The entries of rateLimit()", entries, 1);
  checkInteger("The ms of rateLimit()", ms, 1, LONGEST_TIMER);
  /** For each appender or filter name that uses this limit: by log, oldest first. */
  const users = new Map<string, Map<string, Period>>();
  /** When the next report is due, and what cancels the wait for that. */
  let [due, cancel] = [Infinity, (): void => {}];
  let reporting = false;

  const report = (log: string, period: Period): void => {
    const { held, worst, write } = period;
    if (held === 0) return;
    period.held = 0;
    period.worst = undefined;
    reporting = true;
    try {
      write({ ...createNote(`rateLimit held back ${countEntries(held)}`, { held }), ...worst, log });
    } finally {
      reporting = false;
    }
  };

  const isOver = ({ start }: Period, now: number): boolean => Math.abs(now - start) >= ms;

  const end = (periods: Map<string, Period>, log: string, period: Period): void => {
    periods.delete(log);
    report(log, period);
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
      for (const [log, period] of periods)
        if (early) report(log, period);
        else if (isOver(period, Date.now())) end(periods, log, period);
        else if (period.held > 0) reportAt(period.start + ms);
  };

  const filter = (input: FilterInput, write: WriteNote = writeUnrouted, user = ""): boolean => {
    if (reporting || WATCHED_ONLY in input) return true;
    const { time, log, level, severity } = input;
    const periods = users.get(user) ?? new Map<string, Period>();
    users.set(user, periods);
    for (const [name, oldest] of periods) {
      if (!isOver(oldest, time)) break;
      end(periods, name, oldest);
    }
    let period = periods.get(log);
    if (!period || isOver(period, time)) {
      if (period) end(periods, log, period);
      period = { start: time, passed: 0, held: 0, write };
      periods.set(log, period);
    }
    if (period.passed++ < entries) return true;
    period.held++;
    if (severity > (period.worst?.severity ?? -Infinity)) period.worst = { level, severity };
    reportAt(period.start + ms);
    return false;
  };
  return takingLayers(filter, { counts: true, flush: () => reportAll(true) });
}
