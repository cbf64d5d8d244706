// An entry as a log record of OpenTelemetry's data model.
import type { Entry, Fields } from "../../contract/entry.js";
import { stringsOf } from "../../formats/encoder.js";
import { writeProperties } from "../../formats/json/value.js";
import { errorIn } from "../../values/errors.js";
import { freeKey, put, read } from "../../values/fields.js";
import { isObject, isRecord } from "../../values/kinds.js";
import { cut, MAX_ENTRY_BYTES } from "../../values/limits.js";
import { wellFormed, wellFormedJson } from "../well-formed.js";

export interface LogRecord {
  readonly severityNumber: number;
  readonly severityText: string;
  readonly body: string;
  readonly attributes: Fields;
}

/** The SDK drops a whole attribute with a `constructor` inside, and loses the other two keys. */
const REFUSED = ["constructor", "__proto__", ""];
const REFUSED_KEY = /"(?:constructor|__proto__|)":/;

function renameRefused(_: string, value: unknown): unknown {
  if (!isRecord(value)) return value;
  const rename = (key: string): string => (REFUSED.includes(key) ? freeKey(value, key) : key);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [rename(key), item]));
}

/**
 * Protobuf's parsers take 100 nested messages, and serde_json 128 levels. In OTLP each level of a value takes three of
 * the first and four of the second, and the request around it six and ten.
 */
const MAX_LEVELS = 29;

/** Turns what lies too deep in plain data into JSON text. */
function flattenDepths(holder: Fields, levels: number): Fields {
  for (const key of Object.keys(holder)) {
    const value = holder[key];
    if (!isObject(value)) continue;
    if (levels > 0) flattenDepths(value as Fields, levels - 1);
    else put(holder, key, JSON.stringify(value));
  }
  return holder;
}

/** An object in JSON as attributes that every receiver takes. */
export function attributesIn(json: string): Fields {
  const text = wellFormedJson(json);
  return flattenDepths(
    REFUSED_KEY.test(text) ? JSON.parse(text, renameRefused) : JSON.parse(text),
    MAX_LEVELS,
  );
}

const fieldsAsJson = /* @__PURE__ */ stringsOf((entry, out) => writeProperties(out, entry.fields));

/** Each ten of ours is one of OpenTelemetry's ranges of four: `trace` is 1, `info` 9, `notice` 10 and `fatal` 21. */
function severityNumber(severity: number): number {
  const within = Math.min(Math.max(severity, 10), 69);
  return 1 + 4 * Math.floor(within / 10 - 1) + Math.floor((within % 10) / 3);
}

/** The fields as plain data, with the first error and the site under the names of the semantic conventions. */
function attributesOf({ fields, site, thread }: Entry, json: string): Fields {
  const attributes = attributesIn(json);
  // These go first, as the SDK drops attributes past its limit.
  const standard: Fields = {};
  const set = (name: string, value: unknown): void => {
    if (value === undefined) return;
    if (Object.hasOwn(attributes, name)) attributes[freeKey(attributes, name)] = attributes[name];
    delete attributes[name];
    standard[name] = value;
  };
  const key = ["err", ...Object.keys(fields)].find(
    (name) => errorIn(read(fields, name)) && isObject(attributes[name]),
  );
  if (key !== undefined) {
    const { name, message, stack, ...rest } = attributes[key] as Fields;
    // Its cause and its own fields stay under its key.
    if (Object.keys(rest).length > 0) attributes[key] = rest;
    else delete attributes[key];
    set("exception.type", name);
    set("exception.message", message);
    set("exception.stacktrace", stack);
  }
  set("code.file.path", site?.file);
  set("code.line.number", site?.line);
  set("code.column.number", site?.column);
  set("code.function.name", site?.function);
  set("thread.id", thread || undefined);
  return { ...standard, ...attributes };
}

/** The record without its time, and about how many bytes it takes. */
export function recordOf(entry: Entry): [record: LogRecord, size: number] {
  const json = fieldsAsJson(entry);
  const record: LogRecord = {
    severityNumber: severityNumber(entry.severity),
    severityText: entry.level,
    body: wellFormed(cut(entry.msg, MAX_ENTRY_BYTES)),
    attributes: attributesOf(entry, json),
  };
  return [record, record.body.length + json.length];
}
