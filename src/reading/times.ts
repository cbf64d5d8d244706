// Times as loggers write them. What is not surely a time is `NaN`, and never a guess.

import type { Fields } from "../contract/entry.js";
import { isRecord } from "../values/kinds.js";

/** The seconds from 2001 to 2200. A smaller number is rather a duration, and a larger one is in a finer unit. */
const [FIRST_SECOND, LAST_SECOND] = [1e9, 7.258e9];
const UNITS_PER_SECOND = [1e3, 1, 1e6, 1e9];

/** What nearly every line has, on a day that every month has. */
const USUAL = /^\d{4}-\d\d-(?:[01]\d|2[0-8])T\d\d:\d\d:\d\d\.\d{3}Z$/;
const DATE_AND_TIME =
  /^(?:[A-Z][a-z]{2} )?(\d{4})[-/](\d\d)[-/](\d\d)[T ](\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(?:(Z|UTC|GMT)|([+-]\d\d):?(\d\d)?(?: [A-Z]{3,5})?)?$/i;

function fromEpoch(count: number): number {
  const unit = UNITS_PER_SECOND.find((unit) => count >= FIRST_SECOND * unit && count < LAST_SECOND * unit);
  // By way of microseconds, since 0.001 s is a little less than that as a double.
  return unit ? Math.floor(Math.round((count / unit) * 1e6) / 1000) : Number.NaN;
}

/** Without a zone it is local time. */
function fromText(text: string): number {
  if (USUAL.test(text)) return Date.parse(text);
  if (/^\d+(?:\.\d+)?$/.test(text)) return fromEpoch(Number(text));
  const [, year, month, day, clock = "", utc, hours, minutes = "00"] = DATE_AND_TIME.exec(text) ?? [];
  const date = `${year}-${month}-${day}`;
  // `Date` would make March of February 30.
  if (new Date(date).getUTCDate() !== Number(day)) return Number.NaN;
  return Date.parse(`${date}T${clock.replace(",", ".")}${utc ? "Z" : hours ? `${hours}:${minutes}` : ""}`);
}

const isPart = (value: unknown): boolean => typeof value === "number" || typeof value === "string";

/** Google's form, in which either part may be a number or its digits. */
function fromSeconds(seconds: unknown, nanos: unknown = 0): number {
  const isValid = isPart(seconds) && isPart(nanos) && Number(nanos) >= 0 && Number(nanos) < 1e9;
  return isValid ? fromEpoch(Number(seconds)) + Math.floor(Number(nanos) / 1e6) : Number.NaN;
}

export function timeOf(value: unknown): number {
  if (typeof value === "string") return fromText(value);
  if (typeof value === "number") return fromEpoch(value);
  return isRecord(value) ? fromSeconds(value.seconds, value.nanos) : Number.NaN;
}

export const TIME_KEYS = ["time", "timestamp", "@timestamp", "ts", "timestampSeconds"];

export const timeAt = (record: Fields, key: string): number =>
  key === "timestampSeconds" ? fromSeconds(record[key], record.timestampNanos) : timeOf(record[key]);

/** The viewer itself writes these for an entry that has no time. */
export const isBlank = (value: unknown): boolean => value === undefined || value === null || value === "";
