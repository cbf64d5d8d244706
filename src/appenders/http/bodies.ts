// The forms in which `toHttp` sends a batch.

import type { Entry, Fields } from "../../contract/entry.js";
import type { Traits } from "../../contract/parts.js";
import { encoderFor } from "../../formats/format.js";
import { jsonOf } from "../../formats/json/value.js";
import type { Format } from "../../formats/options.js";
import { isObject } from "../../values/kinds.js";
import { cut } from "../../values/limits.js";
import { activeSpan } from "../../values/span.js";
import { attempt } from "../../values/thrown.js";
import { recordOf } from "../opentelemetry/record.js";
import { asText } from "../queue.js";

export interface BatchBody<T> {
  readonly type: string;
  readonly traits?: Traits;
  prepare(entry: Entry): [item: T, size: number];
  join(items: T[]): string;
  isRetried(status: number): boolean;
  /** How many entries an answer of success says were not taken, and why. */
  rejected?(answer: string): [count: number, reason: string];
}

export function ndjson(format: Format): BatchBody<string> {
  const encoder = encoderFor(format);
  return {
    type: "application/x-ndjson",
    traits: encoder.traits,
    prepare: asText(encoder.strings()),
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

/** The active span, or else the ids that the entry has as fields. */
function spanOf({ trace_id, span_id }: Fields): object {
  const span = activeSpan();
  const isId = (id: unknown, digits: number): boolean =>
    typeof id === "string" && id.length === digits && /^[\da-f]+$/.test(id);
  if (isId(trace_id, 32) && isId(span_id, 16) && span_id !== span?.spanId)
    return { traceId: trace_id, spanId: span_id };
  if (span) return { traceId: span.traceId, spanId: span.spanId, flags: span.traceFlags };
  return isId(trace_id, 32) ? { traceId: trace_id } : {};
}

/** OTLP/HTTP in JSON. An item is a log's name and its record as text. */
export function otlp(resource: Fields): BatchBody<[log: string, record: string]> {
  const attributes = JSON.stringify(
    keyValues(JSON.parse(jsonOf({ "service.name": "unknown_service", ...resource }))),
  );
  return {
    type: "application/json",
    prepare(entry) {
      const [{ timestamp, severityNumber, severityText, body, attributes: fields }] = recordOf(entry);
      const time = String(BigInt(timestamp[0]) * 1_000_000_000n + BigInt(timestamp[1]));
      const record = JSON.stringify({
        timeUnixNano: time,
        observedTimeUnixNano: time,
        severityNumber,
        severityText,
        body: anyValue(body),
        attributes: keyValues(fields),
        ...spanOf(fields),
      });
      return [[entry.log, record], record.length];
    },
    join(items) {
      const byLog = new Map<string, string[]>();
      for (const [log, record] of items) byLog.get(log)?.push(record) ?? byLog.set(log, [record]);
      const scopes = Array.from(
        byLog,
        ([log, records]) => `{"scope":{"name":${JSON.stringify(log)}},"logRecords":[${records}]}`,
      );
      return `{"resourceLogs":[{"resource":{"attributes":${attributes}},"scopeLogs":[${scopes}]}]}`;
    },
    // The specification forbids retrying any other.
    isRetried: (status) => [429, 502, 503, 504].includes(status),
    rejected(answer) {
      const { rejectedLogRecords, errorMessage } = attempt(() => JSON.parse(answer).partialSuccess) ?? {};
      return [Number(rejectedLogRecords) || 0, cut(String(errorMessage ?? "no reason given"), 200)];
    },
  };
}
