import { expect } from "../checks/options.js";
import type { Entry, Fields } from "../contract/entry.js";
import { type BuiltInOutput, type OutputObject, TRAITS } from "../contract/parts.js";
import { stringsOf } from "../formats/encoder.js";
import { writeProperties } from "../formats/json/value.js";
import { memoize } from "../formats/memo.js";
import { freeKey, read } from "../values/fields.js";
import { isError } from "../values/kinds.js";
import { MAX_ENTRY_BYTES, TRUNCATED } from "../values/limits.js";

/** The part of an OpenTelemetry `LoggerProvider` that patchlog uses. */
export interface LoggerProviderLike {
  getLogger(name: string): { emit(record: object): void };
  forceFlush?(): Promise<unknown>;
  shutdown?(): Promise<unknown>;
}

/** Each ten of ours is one of OpenTelemetry's ranges of four: `trace` is 1, `info` 9, `notice` 10 and `fatal` 21. */
function severityNumber(severity: number): number {
  const within = Math.min(Math.max(severity, 10), 69);
  return 1 + 4 * Math.floor(within / 10 - 1) + Math.floor((within % 10) / 3);
}

/** The fields as plain data, with the first error and the site under the names of the semantic conventions. */
function attributesOf({ fields, site, thread }: Entry, json: string): Fields {
  const attributes: Fields = JSON.parse(json);
  // These go first, as the SDK drops attributes past its limit.
  const standard: Fields = {};
  const set = (name: string, value: unknown): void => {
    if (value === undefined) return;
    if (Object.hasOwn(attributes, name)) attributes[freeKey(attributes, name)] = attributes[name];
    delete attributes[name];
    standard[name] = value;
  };
  const key = ["err", ...Object.keys(fields)].find((name) => isError(read(fields, name)) && attributes[name]);
  if (key !== undefined) {
    const { name, message, stack, ...rest } = attributes[key] as Fields;
    // Its cause and its own fields stay under its key.
    if (Object.keys(rest).length > 0) attributes[key] = rest;
    else delete attributes[key];
    // A subclass that sets no name of its own is known by its constructor.
    const type = name === "Error" && read(Object(read(fields[key] as object, "constructor")), "name");
    set("exception.type", type || name);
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

/**
 * An output that hands entries to the OpenTelemetry SDK, which batches, retries and exports them. The log's
 * name is the scope. `shutdown()` shuts the provider down; erasing or replacing the appender only flushes it.
 */
export function toOpenTelemetry(provider: LoggerProviderLike): OutputObject {
  expect(
    typeof provider?.getLogger === "function",
    "The argument of toOpenTelemetry()",
    "a LoggerProvider",
    provider,
  );
  const loggerFor = memoize((log) => provider.getLogger(log));
  const fieldsAsJson = stringsOf((entry, out) => writeProperties(out, entry.fields));
  const output: BuiltInOutput = {
    [TRAITS]: { shutdown: () => provider.shutdown?.() },
    write(entry) {
      const seconds = Math.floor(entry.time / 1000);
      // The SDK takes the trace and span from the context that is active now, which is that of the log call.
      loggerFor(entry.log).emit({
        timestamp: [seconds, Math.round((entry.time - seconds * 1000) * 1e6)],
        severityNumber: severityNumber(entry.severity),
        severityText: entry.level,
        body:
          entry.msg.length > MAX_ENTRY_BYTES ? entry.msg.slice(0, MAX_ENTRY_BYTES) + TRUNCATED : entry.msg,
        attributes: attributesOf(entry, fieldsAsJson(entry)),
      });
    },
    flush: () => provider.forceFlush?.(),
  };
  return output;
}
