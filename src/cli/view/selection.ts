import { checkLevel, fail, failPattern } from "../../checks/options.js";
import { describe } from "../../checks/wording.js";
import { findLevel } from "../../config/spelling.js";
import type { Entry } from "../../contract/entry.js";
import { memoize } from "../../formats/memo.js";
import { LEVELS } from "../../log/levels.js";
import { parseSelection } from "../../rules/selection.js";
import { hasSeverity } from "./record.js";

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

function parseSince(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?([smhd])$/.exec(text) ?? [];
  if (unit) return Date.now() - Number(amount) * (UNIT_MS[unit] as number);
  const [, date, clock = "00:00"] = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d.*))?$/.exec(text) ?? [];
  // Without a zone it is local time, like the times on the screen.
  const time = Date.parse(`${date}T${clock}`);
  if (Number.isNaN(time) || !new Date(`${date}`).toISOString().startsWith(`${date}`)) {
    fail(`--since takes a time such as 2026-01-02T03:04, or a while such as 15m; got ${describe(text)}.`);
  }
  return time;
}

/** The test for `--logs`, `--level` and `--since`. An entry of unknown severity is never hidden by its level. */
export function parseFilters(options: {
  logs?: string[];
  level?: string;
  since?: string;
}): (entry: Entry) => boolean {
  const { logs = "*", level, since } = options;
  const selects = parseSelection(logs, failPattern);
  const isWanted = memoize((log) => selects([log]));
  const word = level?.trim() ?? "0";
  const min = /^\d+$/.test(word) ? Number(word) : checkLevel(LEVELS, findLevel(LEVELS, word) ?? word);
  const from = since === undefined ? -Infinity : parseSince(since.trim());
  return (entry) =>
    entry.time >= from && (entry.severity >= min || !hasSeverity(entry)) && isWanted(entry.log);
}
