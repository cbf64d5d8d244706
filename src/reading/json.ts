// A line of JSON as an entry.
import type { Fields } from "../contract/entry.js";
import { freeKey, put } from "../values/fields.js";
import { type Member, repeatedMembers } from "./members.js";
import type { ReadEntry } from "./record.js";
import { entryOf } from "./record.js";

const LONG_INTEGER = /[:,[] ?-?\d{16,}[,}\]]/;
/** A string that never closes matches too, or it would be scanned again from each quote in it. */
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*/g;

/** Quotes the integers that a double cannot hold, so that ids keep all their digits. */
const keepDigits = (line: string): string =>
  line.replace(STRING_OR_NUMBER, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(+token) ? `"${token}"` : token,
  );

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

/** The entry on a line, or nothing. `otherTime` is for a line that has none. */
export function parseJson(line: string, otherTime = Date.now()): ReadEntry | undefined {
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
  const entry = entryOf(record, line, otherTime);
  if (entry && repeats)
    for (const [key, value] of repeats) put(entry.fields, freeKey(entry.fields, key), value);
  return entry;
}
