// The forms in which `toHttp` sends a batch.

import { fail } from "../../checks/options.js";
import type { Entry, Fields } from "../../contract/entry.js";
import type { Traits } from "../../contract/parts.js";
import { toBytes } from "../../formats/bytes/utf8.js";
import { Encoder } from "../../formats/encoder.js";
import { encoderFor } from "../../formats/format.js";
import { jsonOf } from "../../formats/json/value.js";
import { memoize } from "../../formats/memo.js";
import { shorten } from "../../formats/names.js";
import type { Format } from "../../formats/options.js";
import { isObject } from "../../values/kinds.js";
import { TRUNCATED } from "../../values/limits.js";
import { activeSpan } from "../../values/span.js";
import { attempt } from "../../values/thrown.js";
import { createRecordClock } from "../opentelemetry/clock.js";
import { attributesIn, recordOf } from "../opentelemetry/record.js";
import { wellFormedJson } from "../well-formed.js";
import { resourceOf } from "./resource.js";

const MAX_BATCH_BYTES = 1 << 20;

export interface BatchBody<T> {
  readonly type: string;
  readonly traits?: Traits;
  /** The bytes that the items of one batch may take together. */
  readonly maxBytes: number;
  /** What is wrong with the set-up, though entries can be sent. */
  readonly problem?: string | undefined;
  /** An item, and at most how many bytes it adds to a batch. */
  prepare(entry: Entry): [item: T, size: number];
  join(items: T[]): string;
  isRetried(status: number): boolean;
  /** How many entries an answer of success says were not taken. */
  rejected?(answer: string): number;
}

const bytesOf = (text: string): number => (/[^\0-\x7f]/.test(text) ? toBytes(text).length : text.length);

export function ndjson(format: Format): BatchBody<string> {
  const encoder = encoderFor(format);
  const lineOf = encoder.strings();
  return {
    type: "application/x-ndjson",
    traits: encoder.traits,
    maxBytes: MAX_BATCH_BYTES,
    prepare(entry) {
      const written = lineOf(entry);
      const line = written.startsWith("{") ? wellFormedJson(written) : written;
      return [line, bytesOf(line)];
    },
    join: (lines) => lines.join(""),
    isRetried: (status) => status === 408 || status === 429 || status >= 500,
  };
}

/** Plain data as OTLP's `AnyValue`. */
function anyValue(value: unknown): object {
  if (typeof value === "string") return { stringValue: value };
  if (typeof value === "boolean") return { boolValue: value };
  if (typeof value === "number")
    return Number.isSafeInteger(value) ? { intValue: value } : { doubleValue: value };
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  return isObject(value) ? { kvlistValue: { values: keyValues(value) } } : {};
}

const keyValues = (fields: object): object[] =>
  Object.entries(fields).map(([key, value]) => ({ key, value: anyValue(value) }));

const isId = (id: unknown, digits: number): boolean =>
  typeof id === "string" && id.length === digits && /^[\da-f]+$/.test(id);

/** W3C's flags, which are a byte: as a number, or in hexadecimal as `traceparent` has them. */
function flagsOf(given: unknown): number | undefined {
  const flags =
    typeof given === "string" && /^[\da-f]{1,2}$/i.test(given) ? Number.parseInt(given, 16) : given;
  return typeof flags === "number" && (flags & 0xff) === flags ? flags : undefined;
}

/** The active span, or else the ids that the entry has as fields. */
function spanOf({ trace_id, span_id, trace_flags }: Fields): object {
  const span = activeSpan();
  const flags = flagsOf(trace_flags);
  if (isId(trace_id, 32) && isId(span_id, 16) && span_id !== span?.spanId)
    return { traceId: trace_id, spanId: span_id, flags };
  if (span) return { traceId: span.traceId, spanId: span.spanId, flags: span.traceFlags };
  return isId(trace_id, 32) ? { traceId: trace_id, flags } : {};
}

/** A record in JSON without its times, and without its opening brace. */
function recordText(entry: Entry): string {
  const [{ severityNumber, severityText, body, attributes }] = recordOf(entry);
  const record = { severityNumber, severityText, body: anyValue(body), attributes: keyValues(attributes) };
  return wellFormedJson(JSON.stringify({ ...record, ...spanOf(attributes) })).slice(1);
}

/** Enough for a record's times, and for its scope with the longest name. */
const AROUND_RECORD = 8 * 1024;

/** OTLP/HTTP in JSON. An item is the start of a scope and one of its records, as text. */
export function otlp(given: Fields): BatchBody<[scope: string, record: string]> {
  const { attributes, problem } = resourceOf(given);
  const resource = JSON.stringify({ attributes: keyValues(attributesIn(jsonOf(attributes))) });
  const request = (scopes: string[]): string =>
    `{"resourceLogs":[{"resource":${resource},"scopeLogs":[${scopes}]}]}`;
  const maxBytes = MAX_BATCH_BYTES - bytesOf(request([]));
  if (maxBytes < MAX_BATCH_BYTES / 2) fail("The resource of toHttp() must take less than 512 KiB.");
  const scopeOf = memoize(
    (log) => `{"scope":{"name":${wellFormedJson(JSON.stringify(shorten(log)))}},"logRecords":[`,
  );
  // As a format, a record that is too large is cut like any line: its largest values first.
  const textOf = new Encoder(
    (entry, out) => {
      if (!out.utf8(recordText(entry))) out.ascii(TRUNCATED);
    },
    { maxBytes: maxBytes - AROUND_RECORD },
  ).strings();
  const clock = createRecordClock();
  return {
    type: "application/json",
    maxBytes,
    problem,
    prepare(entry) {
      const [seconds, nanoseconds] = clock(entry.time);
      const time = BigInt(seconds) * 1_000_000_000n + BigInt(nanoseconds);
      const scope = scopeOf(entry.log);
      const record = `{"timeUnixNano":"${time}","observedTimeUnixNano":"${time}",${textOf(entry)}`;
      return [[scope, record], bytesOf(scope) + bytesOf(record) + "]},".length];
    },
    join(items) {
      const byScope = new Map<string, string[]>();
      for (const [scope, record] of items) byScope.get(scope)?.push(record) ?? byScope.set(scope, [record]);
      return request(Array.from(byScope, ([scope, records]) => `${scope}${records}]}`));
    },
    // The specification forbids retrying any other.
    isRetried: (status) => [429, 502, 503, 504].includes(status),
    rejected: (answer) => Number(attempt(() => JSON.parse(answer).partialSuccess.rejectedLogRecords)) || 0,
  };
}
