// One line of input, as an entry if it is one of patchlog's, pino's or bunyan's.
import { findLevel } from "../../config/spelling.js";
import type { Entry, Fields, Site } from "../../contract/entry.js";
import { memoize } from "../../formats/memo.js";
import { INFO, LEVELS } from "../../log/levels.js";
import { reviveError } from "../../values/error-text.js";
import { freeKey, put } from "../../values/fields.js";
import { isObject, isRecord } from "../../values/kinds.js";
import { MAX_DEPTH } from "../../values/limits.js";
import { type Member, repeatedMembers } from "./members.js";

const NAMES = new Map([...LEVELS].map(([name, severity]) => [severity, name]));

const levelNamed = memoize((word) => findLevel(LEVELS, word) ?? word);

/** The built-in levels and numbered ones have a severity. Of others, only the writer knew it. */
export const hasSeverity = ({ level }: Entry): boolean => LEVELS.has(level) || Number.isFinite(Number(level));

const LONG_INTEGER = /[:,[] ?-?\d{16,}[,}\]]/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Quotes the integers that a double cannot hold, so that ids keep all their digits. */
const keepDigits = (line: string): string =>
  line.replace(STRING_OR_NUMBER, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(+token) ? `"${token}"` : token,
  );

/** Below this, a number is epoch seconds: as milliseconds it would be before 1974. */
const SECONDS_BELOW = 1e11;

function timeOf(value: unknown): number {
  if (typeof value === "string") return /^\d{4}-\d\d-\d\d[T ]\d/.test(value) ? Date.parse(value) : Number.NaN;
  return typeof value === "number"
    ? new Date(value < SECONDS_BELOW ? value * 1000 : value).getTime()
    : Number.NaN;
}

/** Makes what was written for an error an error again, so that it is shown as one. */
function reviveErrors(holder: Fields, depth: number): void {
  for (const [key, value] of Object.entries(holder)) {
    if (!isObject(value) || depth > MAX_DEPTH) continue;
    reviveErrors(value as Fields, depth + 1);
    put(holder, key, reviveError(value));
  }
}

const isSite = (value: unknown): value is Site =>
  isRecord(value) &&
  typeof value.file === "string" &&
  typeof value.line === "number" &&
  typeof value.column === "number";

/** pino writes these before the caller's fields, and `msg` after them. */
const LEADING = ["level", "time", "pid", "hostname", "name"];

/** Leaves in `record` the logger's own value for each repeated key, or else the last. Returns the other members. */
function settleRepeats(record: Fields, members: Member[]): Member[] {
  const kept = new Map<string, Member>();
  for (const member of members) {
    const [key, value] = member;
    if (kept.has(key) && LEADING.includes(key)) continue;
    kept.set(key, member);
    put(record, key, value);
  }
  return members.filter((member) => kept.get(member[0]) !== member);
}

/** The entry on a line, or nothing. With `revive`, errors in its fields become errors again. */
export function parseEntry(line: string, revive: boolean): Entry | undefined {
  // An indented line is part of the text that an entry before it logged.
  if (!line.startsWith("{")) return undefined;
  let json: string;
  let record: Fields;
  try {
    json = LONG_INTEGER.test(line) ? keepDigits(line) : line;
    record = JSON.parse(json);
  } catch {
    return undefined;
  }
  const members = repeatedMembers(json, record);
  const repeats = members && settleRepeats(record, members);
  const { level: given, msg, thread, site } = record;
  const time = timeOf(record.time);
  if (Number.isNaN(time) || (typeof given !== "string" && !Number.isFinite(given))) return undefined;

  const logKey =
    typeof record.logger === "string" ? "logger" : typeof record.name === "string" ? "name" : undefined;
  const [hasMsg, hasThread, hasSite] = [typeof msg === "string", Number.isSafeInteger(thread), isSite(site)];
  const fields: Fields = {};
  for (const key in record) {
    if (key === "time" || key === "level" || key === logKey || (key === "msg" && hasMsg)) continue;
    if ((key === "thread" && hasThread) || (key === "site" && hasSite)) continue;
    // bunyan's format version.
    if (key === "v" && logKey === "name" && record.v === 0) continue;
    if (key === "__proto__") put(fields, key, record[key]);
    else fields[key] = record[key];
  }
  if (repeats) for (const [key, value] of repeats) put(fields, freeKey(fields, key), value);
  if (revive && line.includes('"stack"')) reviveErrors(fields, 0);
  const level = typeof given === "string" ? levelNamed(given) : (NAMES.get(given as number) ?? String(given));
  return {
    time,
    level,
    severity: LEVELS.get(level) ?? (Number(level) || INFO),
    log: logKey ? (record[logKey] as string) : "-",
    msg: hasMsg ? (msg as string) : "",
    fields,
    thread: hasThread ? (thread as number) : 0,
    site: hasSite ? (site as Site) : undefined,
  };
}
