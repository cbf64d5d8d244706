// The members of a line, from JSON or logfmt, as an entry.
import type { Entry, Fields, Site } from "../contract/entry.js";
import type { Move } from "../formats/json/shape.js";
import type { PlatformShape } from "../formats/json/shapes.js";
import { PLATFORMS } from "../formats/json/shapes.js";
import { put } from "../values/fields.js";
import { isObject, isRecord } from "../values/kinds.js";
import { levelOf } from "./levels.js";
import { isBlank, TIME_KEYS, timeAt } from "./times.js";
import { gatherError, isBareEntry, isLikeWinston } from "./winston.js";

/** An entry that was read, with the members of its line under the keys that they had there. */
export interface ReadEntry extends Entry {
  readonly record?: Fields;
  /** What its lines took in the input, if that was asked for. */
  bytes?: number;
  /** What stood in the place of its time, if that could not be read. */
  readonly unreadTime?: unknown;
}

const isSite = (value: unknown): value is Site =>
  isRecord(value) &&
  typeof value.file === "string" &&
  typeof value.line === "number" &&
  typeof value.column === "number";

const isLevel = (value: unknown): value is string | number =>
  typeof value === "string" || Number.isFinite(value);

const isEcs = (record: Fields): boolean =>
  "@timestamp" in record && ("ecs.version" in record || isRecord(record.ecs));

const firstText = (record: Fields, keys: readonly string[]): string | undefined =>
  keys.find((key) => typeof record[key] === "string");

/** The first time that can be read, and its key. `usual` is where the line's own logger has it. */
function findTime(record: Fields, usual: string): [time: number, key: string | undefined] {
  const time = timeAt(record, usual);
  if (!Number.isNaN(time)) return [time, usual];
  const key = TIME_KEYS.find((other) => !Number.isNaN(timeAt(record, other)));
  return key ? [timeAt(record, key), key] : [time, isBlank(record[usual]) ? usual : undefined];
}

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

/** Takes the parts that a shape moved out of `holder`, and gives them under their own names. None replaces one of `rest`. */
function takeBack(
  holder: Fields,
  moves: Readonly<Record<string, Move>>,
  dotted = false,
  rest: Fields = {},
): Fields {
  const parts: Fields = {};
  let isEmpty = true;
  for (const [part, { key, read, shared }] of Object.entries(moves)) {
    if (Object.hasOwn(rest, part)) continue;
    // On its own, `client: { ip }` is the application's.
    const value = take(holder, key, dotted && !(shared && isEmpty));
    if (value === undefined) continue;
    parts[part] = read ? read(value) : value;
    isEmpty = false;
  }
  return parts;
}

function undoMoves(fields: Fields, { moves = {}, constants, dotted = false }: PlatformShape): void {
  for (const key in constants) take(fields, key, dotted);
  for (const [field, move] of Object.entries(moves)) {
    const rest = fields[field];
    if ("key" in move) {
      const value = rest === undefined ? take(fields, move.key, dotted) : undefined;
      if (value !== undefined) fields[field] = move.read ? move.read(value) : value;
    } else if (rest === undefined || isRecord(rest)) {
      const holder = move.under ? fields[move.under] : fields;
      if (!isRecord(holder)) continue;
      const left = move.under ? { ...holder } : holder;
      const parts = takeBack(left, move.parts, dotted, rest);
      if (move.under && Object.keys(left).length > 0) fields[move.under] = left;
      else if (move.under) delete fields[move.under];
      // Not `rest`: where the keys were nested, some of the parts came out of that.
      if (Object.keys(parts).length > 0)
        fields[field] = { ...parts, ...(fields[field] as Fields | undefined) };
    }
  }
}

const ALL = Object.values(PLATFORMS);

/** The platform whose keys a line starts with, or `null` for patchlog's own. A field may have another's key. */
function platformAtStart(line: string): PlatformShape | null | undefined {
  const [, first, second] = /^\{"([@\w]+)":"[^"]*","([\w.]+)":/.exec(line) ?? [];
  if (first === "time" && second === "level") return null;
  return ALL.find(({ main }) => main[0] === first && main[1] === second);
}

/** Other loggers write `log: { level, logger }` for ECS, and `logger: { name }` for Datadog. */
function withMainKeysDotted(record: Fields, known: PlatformShape | undefined): Fields {
  if (!isObject(record.log) && !isObject(record.logger)) return record;
  for (const { main, dotted } of known ? [known] : ALL) {
    if (!dotted) continue;
    const copy = { ...record };
    for (const key of main.filter((key) => !Object.hasOwn(record, key))) {
      const value = take(copy, key, true);
      if (value !== undefined) copy[key] = value;
    }
    // A line with a `level` of its own has a field there, unless it says that it is ECS.
    if (typeof copy[main[1]] === "string" && (!isLevel(record.level) || isEcs(record))) return copy;
  }
  return record;
}

function platformByKeys(record: Fields): PlatformShape | undefined {
  if (isLevel(record.level) && !(isEcs(record) && "log.level" in record)) return undefined;
  return ALL.find(
    ({ main }) =>
      typeof record[main[1]] === "string" &&
      (typeof record[main[2]] === "string" || (main[1] === "log.level" && isEcs(record))) &&
      (main[0] in record || main[1] !== "status"),
  );
}

/**
 * Nothing if the members are not those of an entry. `line` is the JSON that they came from, and `otherTime` is
 * for a line that has none.
 */
export function entryOf(members: Fields, line: string, otherTime: number): ReadEntry | undefined {
  const known = typeof members.level === "number" ? null : platformAtStart(line);
  const record = known === null ? members : withMainKeysDotted(members, known);
  const platform = known === null ? undefined : (known ?? platformByKeys(record));
  const levelKey = platform ? platform.main[1] : "level";
  const isWinston = !platform && isLikeWinston(record);
  const [ownTime, timeKey] = findTime(record, platform ? platform.main[0] : isWinston ? "timestamp" : "time");
  const messageKey = firstText(
    record,
    platform ? [platform.main[2]] : isWinston ? ["message"] : ["msg", "message"],
  );
  const logKey = platform
    ? firstText(record, [platform.main[3]])
    : firstText(record, ["logger", "name", "label"]);
  const given = record[levelKey];
  const hasTime = !Number.isNaN(ownTime);
  const isBare = !hasTime && messageKey === undefined;
  if (!isLevel(given) || (isBare && !isBareEntry(record))) return undefined;

  const { thread, site } = record;
  const [hasThread, hasSite] = [Number.isSafeInteger(thread), isSite(site)];
  const fields: Fields = {};
  for (const key in record) {
    if (key === levelKey || key === messageKey || key === logKey || key === timeKey) continue;
    if (timeKey === "timestampSeconds" && key === "timestampNanos") continue;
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
    time: hasTime ? ownTime : otherTime,
    level,
    severity,
    log: logKey ? (record[logKey] as string) : "-",
    msg,
    fields,
    thread: hasThread ? (thread as number) : 0,
    site: hasSite ? (site as Site) : undefined,
    record,
    unreadTime: hasTime ? undefined : TIME_KEYS.map((key) => record[key]).find((value) => !isBlank(value)),
  };
}
