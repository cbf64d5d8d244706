// The `type`s that every platform has.

import { toBatch } from "../appenders/batch.js";
import { toHttp } from "../appenders/http/index.js";
import { toMemory } from "../appenders/memory/index.js";
import { toOpenTelemetry } from "../appenders/opentelemetry/index.js";
import type { ConsoleOptions } from "../appenders/options.js";
import { checkInteger, checkMs, fail } from "../checks/options.js";
import type { Kind } from "../contract/owner.js";
import { isOutput, type Output } from "../contract/parts.js";
import { byField, byThread, byTimeOfDay } from "../modifiers/filters.js";
import { prefix } from "../modifiers/prefix.js";
import { rateLimit } from "../modifiers/rate-limit.js";
import { parseExpression, redact } from "../modifiers/redact/index.js";
import { sample } from "../modifiers/sample.js";
import { traceIds } from "../modifiers/trace-ids.js";
import { truncate } from "../modifiers/truncate.js";
import { isRecord } from "../values/kinds.js";
import { format } from "./format.js";
import {
  anything,
  checked,
  flag,
  list,
  mapping,
  number,
  oneOf,
  type Read,
  type Reader,
  type Readers,
  severity,
  size,
  text,
  verbatim,
} from "./readers.js";

export interface BuiltInType {
  readonly kind: Kind;
  readonly shape: Readers;
  readonly required: readonly string[];
  create(options: never): unknown;
  /** Stands in for `create` when validating. Needed only if that would open something. */
  readonly check?: ((options: never) => unknown) | undefined;
}

export type TypeTable = Readonly<Record<string, BuiltInType>>;

type Options<S extends Readers, R extends keyof S> = Read<S> & Required<Pick<Read<S>, R>>;

export const builtIn = <S extends Readers, R extends keyof S & string = never>(
  kind: Kind,
  shape: S,
  required: readonly R[],
  create: (options: Options<S, R>) => unknown,
  check?: (options: Options<S, R>) => unknown,
): BuiltInType => ({ kind, shape, required, create, check });

export const integer = (min: number, max?: number): Reader<number> =>
  checked((what, value) => checkInteger(what, value, min, max));

export const bufferWith =
  (more: Readers): Reader =>
  (value, context) =>
    (isRecord(value) ? mapping({ bytes: size, ms: checked(checkMs), ...more }) : flag)(value, context);

const dumpTarget: Reader = (value, context) => (isOutput(value) ? value : text(value, context));
const dumpOn: Reader = (value, context) =>
  mapping({ level: severity, to: dumpTarget }, ["level", "to"])(value, context);

const expression: Reader<RegExp> = (value, context) =>
  value instanceof RegExp ? value : parseExpression(verbatim(value, context) || fail("This is empty."));

const textOrNumber: Reader<string> = (value, context) =>
  Number.isInteger(value) || typeof value === "boolean" ? String(value) : text(value, context);

// Functions, so that a bundle without `configure` can leave out all that they use.
const batchKeys = () => ({ entries: integer(1), ms: checked(checkMs) });

const httpKeys = () => ({
  url: text,
  body: oneOf("ndjson", "otlp"),
  format,
  resource: mapping({}, [], anything),
  headers: mapping({}, [], textOrNumber),
  gzip: flag,
  ...batchKeys(),
});

/** The provider given to `logs.setGlobalLoggerProvider`, from where version 1 of OpenTelemetry's API keeps it. */
function globalProvider(): unknown {
  const slots = globalThis as unknown as Record<symbol, ((version: number) => unknown) | undefined>;
  const advice = "Call logs.setGlobalLoggerProvider() before loading this configuration.";
  return (
    slots[Symbol.for("io.opentelemetry.js.api.logs")]?.(1) ??
    fail(`There is no global LoggerProvider. ${advice}`)
  );
}

export const portableTypes = (toConsole: (options: ConsoleOptions) => Output): TypeTable => ({
  console: builtIn("appender", { format, stderr: severity, buffer: bufferWith({}) }, [], (options) =>
    toConsole(options as never),
  ),
  memory: builtIn("appender", { entries: integer(1), bytes: size, by: text, dumpOn }, [], (options) =>
    toMemory(options as never),
  ),
  opentelemetry: builtIn(
    "appender",
    { provider: (value) => value },
    [],
    ({ provider = globalProvider() }) => toOpenTelemetry(provider as never),
    ({ provider }) => provider === undefined || toOpenTelemetry(provider as never),
  ),
  batch: builtIn("appender", { send: (value) => value, ...batchKeys() }, ["send"], ({ send, ...options }) =>
    toBatch(send as never, options),
  ),
  http: builtIn("appender", httpKeys(), ["url"], (options) => toHttp(options as never)),
  redact: builtIn(
    "modifier",
    { keys: list(text), patterns: list(expression), defaults: flag, except: list(text) },
    [],
    redact,
  ),
  prefix: builtIn("modifier", { template: verbatim }, ["template"], ({ template }) => prefix(template)),
  truncate: builtIn("modifier", { length: integer(1) }, ["length"], ({ length }) => truncate(length)),
  traceIds: builtIn("modifier", {}, [], traceIds),
  byField: builtIn(
    "filter",
    { key: text, values: list(textOrNumber) },
    ["key", "values"],
    ({ key, values }) => byField(key, values),
  ),
  byThread: builtIn("filter", { threads: list(integer(0)) }, ["threads"], ({ threads }) => byThread(threads)),
  byTimeOfDay: builtIn("filter", { from: text, to: text, utc: flag }, ["from", "to"], ({ from, to, utc }) =>
    byTimeOfDay(from, to, { utc }),
  ),
  sample: builtIn("filter", { rate: number, by: text, keep: severity }, ["rate"], ({ rate, ...options }) =>
    sample(rate, options),
  ),
  rateLimit: builtIn(
    "filter",
    { entries: integer(1), ms: integer(1), by: text },
    ["entries"],
    ({ entries, ms, by }) => rateLimit(entries, ms, { by }),
  ),
});
