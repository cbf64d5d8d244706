// The members of a line, from JSON or logfmt, as an entry.
import type { Entry, Fields, Site } from "../contract/entry.js";
import type { Move } from "../formats/json/shape.js";
import type { PlatformShape } from "../formats/json/shapes.js";
import { PLATFORMS } from "../formats/json/shapes.js";
import { put } from "../values/fields.js";
import { isRecord } from "../values/kinds.js";
import { levelOf, timeOf } from "./levels.js";
import { gatherError, isBareEntry, isLikeWinston, winstonTimeKey } from "./winston.js";

/** An entry that was read, with the members of its line under the keys that they had there. */
export interface ReadEntry extends Entry {
  readonly record?: Fields;
  /** What its lines took in the input, if that was asked for. */
  bytes?: number;
}

const isSite = (value: unknown): value is Site =>
  isRecord(value) &&
  typeof value.file === "string" &&
  typeof value.line === "number" &&
  typeof value.column === "number";

const isLevel = (value: unknown): value is string | number =>
  typeof value === "string" || Number.isFinite(value);

const firstText = (record: Fields, keys: readonly string[]): string | undefined =>
  keys.find((key) => typeof record[key] === "string");

const timeKeyOf = (record: Fields): string => ("time" in record ? "time" : "timestamp");

/** Removes the value at `key`, and gives it. Other loggers write a `dotted` key as nested objects, which are not changed. */
function take(holder: Fields, key: string, dotted: boolean): unknown {
  if (Object.hasOwn(holder, key)) {
    const value = holder[key];
    delete holder[key];
    return value;
  }
  const dot = dotted ? key.indexOf(".") : -1;
  const head = key.slice(0, dot);
  if (dot < 0 || !isRecord(holder[head])) return undefined;
  const inner = { ...holder[head] };
  const value = take(inner, key.slice(dot + 1), true);
  if (value === undefined) return undefined;
  if (Object.keys(inner).length > 0) holder[head] = inner;
  else delete holder[head];
  return value;
}

/** Takes the parts that a shape moved out of `holder`, and gives them under their own names. */
function takeBack(holder: Fields, moves: Readonly<Record<string, Move>>, dotted = false): Fields {
  const parts: Fields = {};
  for (const [part, { key, read }] of Object.entries(moves)) {
    const value = take(holder, key, dotted);
    if (value !== undefined) parts[part] = read ? read(value) : value;
  }
  return parts;
}

function undoMoves(fields: Fields, { moves = {}, constants, dotted }: PlatformShape): void {
  for (const key of Object.keys(constants)) delete fields[key];
  for (const [field, move] of Object.entries(moves)) {
    const rest = fields[field];
    if ("key" in move) {
      if (rest === undefined) Object.assign(fields, takeBack(fields, { [field]: move }, dotted));
    } else if (rest === undefined || isRecord(rest)) {
      const holder = move.under ? fields[move.under] : fields;
      if (!isRecord(holder)) continue;
      const left = move.under ? { ...holder } : holder;
      const parts = takeBack(left, move.parts, dotted);
      if (move.under && Object.keys(left).length > 0) fields[move.under] = left;
      else if (move.under) delete fields[move.under];
      if (Object.keys(parts).length > 0) fields[field] = { ...parts, ...rest };
    }
  }
}

/** The platform whose line this is. The start of the line tells, as a field may have another's key. */
function platformOf(record: Fields, start: string): PlatformShape | undefined {
  const [, first, second] = /^\{"([@\w]+)":"[^"]*","([\w.]+)":/.exec(start) ?? [];
  if (first === "time" && second === "level") return undefined;
  const all = Object.values(PLATFORMS);
  const exact = all.find(({ main }) => main[0] === first && main[1] === second);
  if (exact || isLevel(record.level)) return exact;
  return all.find(
    ({ main }) =>
      typeof record[main[1]] === "string" &&
      typeof record[main[2]] === "string" &&
      (main[0] in record || main[1] === "severity"),
  );
}

/**
 * Nothing if the members are not those of an entry. `line` is the JSON that they came from, and `otherTime` is
 * for a line that has none.
 */
export function entryOf(record: Fields, line: string, otherTime: number | undefined): ReadEntry | undefined {
  const isPino = typeof record.level === "number";
  const platform = isPino ? undefined : platformOf(record, line);
  const levelKey = platform ? platform.main[1] : "level";
  const isWinston = !platform && isLikeWinston(record);
  const timeKey = platform ? platform.main[0] : isWinston ? winstonTimeKey(record) : timeKeyOf(record);
  const messageKey = firstText(
    record,
    platform ? [platform.main[2]] : isWinston ? ["message"] : ["msg", "message"],
  );
  const logKey = platform
    ? firstText(record, [platform.main[3]])
    : firstText(record, ["logger", "name", "label"]);
  const given = record[levelKey];
  const ownTime = timeOf(timeKey && record[timeKey]);
  const hasTime = !Number.isNaN(ownTime);
  const isBare = !hasTime && messageKey === undefined;
  if (!isLevel(given) || (isBare && !isBareEntry(record))) return undefined;

  const { thread, site } = record;
  const [hasThread, hasSite] = [Number.isSafeInteger(thread), isSite(site)];
  const fields: Fields = {};
  for (const key in record) {
    if (key === levelKey || key === messageKey || key === logKey || (key === timeKey && hasTime)) continue;
    if ((key === "thread" && hasThread) || (key === "site" && hasSite)) continue;
    // bunyan's format version.
    if (key === "v" && logKey === "name" && record.v === 0) continue;
    if (key === "__proto__") put(fields, key, record[key]);
    else fields[key] = record[key];
  }
  const msg = messageKey ? (record[messageKey] as string) : "";
  if (platform) undoMoves(fields, platform);
  const isForeign = isWinston || messageKey === "message";
  if (isForeign) gatherError(fields, msg);
  const { level, severity } = levelOf(given, platform !== PLATFORMS.ecs && (isForeign || isBare));
  return {
    time: hasTime ? ownTime : (otherTime ?? Date.now()),
    level,
    severity,
    log: logKey ? (record[logKey] as string) : "-",
    msg,
    fields,
    thread: hasThread ? (thread as number) : 0,
    site: hasSite ? (site as Site) : undefined,
    record,
  };
}
