import type { Fields } from "../contract/entry.js";
import { freeKey, put } from "../values/fields.js";
import { isRecord } from "../values/kinds.js";
import { MAX_DEPTH } from "../values/limits.js";
import { readValue, splitPairs } from "./pairs.js";
import type { ReadEntry } from "./record.js";
import { entryOf } from "./record.js";

const TEXT_KEYS = ["logger", "msg", "message"];

/** Gathers `user.id` and `user.name` in `user`, unless something else has that place. */
function nest(fields: Fields, key: string, value: unknown): void {
  const steps = key.split(".");
  const last = steps.pop() as string;
  let holder: unknown = steps.length < MAX_DEPTH && last ? fields : undefined;
  for (const step of steps) {
    if (!isRecord(holder)) break;
    if (!Object.hasOwn(holder, step)) put(holder, step, {});
    holder = holder[step];
  }
  if (isRecord(holder)) put(holder, freeKey(holder, last), value);
  else put(fields, freeKey(fields, key), value);
}

/** The entry on a line that is all pairs, with a level among them. */
export function parseLogfmt(line: string, otherTime: number): ReadEntry | undefined {
  if (!line.includes("level=") || !/^\S+=/.test(line)) return undefined;
  const [before, pairs] = splitPairs(line.trimEnd());
  if (before) return undefined;
  const record: Fields = {};
  for (const [key, written] of pairs) {
    const isText = TEXT_KEYS.includes(key) && !written.startsWith('"');
    nest(record, key, isText ? written : readValue(written));
  }
  const [, file, row, column] =
    /^(.*):(\d+):(\d+)$/.exec(typeof record.site === "string" ? record.site : "") ?? [];
  if (file) record.site = { file, line: Number(row), column: Number(column) };
  return entryOf(record, "", otherTime);
}
