import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { context } from "@opentelemetry/api";
import { logs, SeverityNumber } from "@opentelemetry/api-logs";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { OTLPLogExporter } from "@opentelemetry/exporter-logs-otlp-http";
import { BatchLogRecordProcessor, LoggerProvider } from "@opentelemetry/sdk-logs";
import { BasicTracerProvider } from "@opentelemetry/sdk-trace-base";
import * as names from "@opentelemetry/semantic-conventions";
import { expect, onTestFinished, test, vi } from "vitest";
import { toOpenTelemetry } from "../../src/index.ts";
import { bareManager } from "../support/manager.js";

context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
const tracer = new BasicTracerProvider().getTracer("test");

const fromPairs = (pairs) => Object.fromEntries(pairs.map(({ key, value }) => [key, fromAnyValue(value)]));
const fromAnyValue = ({ kvlistValue, arrayValue, ...scalar }) =>
  kvlistValue
    ? fromPairs(kvlistValue.values)
    : (arrayValue?.values.map(fromAnyValue) ?? Object.values(scalar)[0]);

/** The real SDK, exporting over OTLP to a receiver on loopback. */
async function setUp(options) {
  const records = [];
  const server = createServer(async (request, response) => {
    for (const { scope, logRecords } of (await json(request)).resourceLogs[0].scopeLogs) {
      records.push(
        ...logRecords.map((record) => ({
          ...record,
          scope: scope.name,
          attributes: fromPairs(record.attributes),
        })),
      );
    }
    response.end("{}");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const exporter = new OTLPLogExporter({ url: `http://127.0.0.1:${server.address().port}/v1/logs` });
  const provider = new LoggerProvider({ processors: [new BatchLogRecordProcessor({ exporter })] });
  onTestFinished(() => provider.shutdown().then(() => server.close().closeAllConnections()));
  const manager = bareManager(options);
  manager.appender("otel", toOpenTelemetry(provider), { level: "trace" }).connect("*");
  return { ...manager, records, provider, log: manager.getLog("app.db") };
}

test("time, scope, body and attributes follow the data model, and show values as they were", async () => {
  const { log, flush, records } = await setUp();
  const fields = {
    n: 1,
    ratio: 0.5,
    ok: true,
    big: 2n ** 70n,
    msg: "kept",
    nested: { list: [1, "a"], map: new Map([["k", 1]]) },
  };
  const now = vi.spyOn(Date, "now").mockReturnValueOnce(1767323045678);
  log.info("hello", fields);
  now.mockRestore();
  fields.nested.list.push("later");
  expect(await flush()).toBe(true);
  expect(records).toMatchObject([
    { timeUnixNano: "1767323045678000000", scope: "app.db", body: { stringValue: "hello" } },
  ]);
  expect(records[0].attributes).toEqual({
    ...fields,
    big: String(2n ** 70n),
    nested: { list: [1, "a"], map: [["k", 1]] },
  });
});

test("levels map to severity numbers", async () => {
  const { log, flush, records, defineLevel } = await setUp();
  const { TRACE, DEBUG, INFO, INFO2, WARN, ERROR, FATAL, FATAL4 } = SeverityNumber;
  const expected = {
    trace: TRACE,
    debug: DEBUG,
    info: INFO,
    notice: INFO2,
    warn: WARN,
    error: ERROR,
    fatal: FATAL,
    doom: FATAL4,
  };
  defineLevel("doom", 1000);
  for (const level of Object.keys(expected)) log.at(level, "m");
  await flush();
  expect(Object.fromEntries(records.map((record) => [record.severityText, record.severityNumber]))).toEqual(
    expected,
  );
});

test("an exception and the call site follow the semantic conventions", async () => {
  const { log, flush, records, manipulateLogs } = await setUp();
  const err = Object.assign(new TypeError("boom", { cause: "why" }), { code: "E1" });
  manipulateLogs("*").captureSite();
  (function work() {
    log.error("failed", { err, "exception.type": "mine" });
  })();
  await flush();
  expect(records[0].attributes).toEqual({
    [names.ATTR_EXCEPTION_TYPE]: "TypeError",
    [names.ATTR_EXCEPTION_MESSAGE]: "boom",
    [names.ATTR_EXCEPTION_STACKTRACE]: err.stack,
    [names.ATTR_CODE_FILE_PATH]: "test/integrations/opentelemetry.test.js",
    [names.ATTR_CODE_LINE_NUMBER]: expect.any(Number),
    [names.ATTR_CODE_COLUMN_NUMBER]: expect.any(Number),
    [names.ATTR_CODE_FUNCTION_NAME]: "work",
    "_exception.type": "mine",
    err: { cause: "why", code: "E1" },
  });
});

test("an exception has its class's name, and survives the SDK's limit on attributes", async () => {
  const { log, flush, records } = await setUp();
  class DbError extends Error {}
  log.error(new DbError("boom"), Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`k${n}`, n])));
  await flush();
  expect(records[0].attributes[names.ATTR_EXCEPTION_TYPE]).toBe("DbError");
});

test.each([false, true])("an entry carries the span that it was made in (cached: %s)", async (cache) => {
  const { log, flush, flushLogCache, records } = await setUp({ cache });
  const { traceId, spanId } = await tracer.startActiveSpan("work", async (span) => {
    await new Promise(setImmediate);
    log.info("inside");
    return span.spanContext();
  });
  log.info("outside");
  tracer.startActiveSpan("set-up", flushLogCache);
  await flush();
  expect(records.map((record) => [record.traceId, record.spanId])).toEqual([
    [traceId, spanId],
    [undefined, undefined],
  ]);
});

test("replacing the appender leaves the provider running, and shutdown shuts it down", async () => {
  const { log, appender, shutdown, records, provider } = await setUp();
  const stop = vi.spyOn(provider, "shutdown");
  await appender("otel").erase();
  appender("otel", toOpenTelemetry(provider)).connect("*");
  log.info("m");
  expect(stop).not.toHaveBeenCalled();
  expect([await shutdown(), records.length, stop.mock.calls.length]).toEqual([true, 1, 1]);
});

test("a configuration uses the global provider", async () => {
  const { provider, records } = await setUp();
  const { configure, getLog, flush } = bareManager();
  const config = { appenders: { otel: { type: "opentelemetry" } }, rules: { logs: "*", connect: "otel" } };
  expect(() => configure(config)).toThrow(/no global LoggerProvider/);
  logs.setGlobalLoggerProvider(provider);
  configure(config);
  getLog("a").info("m");
  await flush();
  expect(records).toHaveLength(1);
});

test("a burst arrives whole, each entry with the span of its call, also when a flush is under way", async () => {
  const { log, flush, shutdown, stats, records } = await setUp();
  for (let n = 0; n < 3000; n++) log.info(`${n}`);
  flush();
  const { spanId } = tracer.startActiveSpan("late", (span) => log.info("3000") ?? span.spanContext());
  expect([await shutdown({ ms: 60_000 }), stats().otel]).toEqual([
    true,
    { written: 3001, dropped: 0, errors: 0 },
  ]);
  expect(records.map(({ body }) => Number(body.stringValue))).toEqual([...Array(3001).keys()]);
  expect(records.slice(-2).map((record) => record.spanId)).toEqual([undefined, spanId]);
});

test("what an SDK that hangs has not taken is counted as dropped", async () => {
  const { appender, getLog, shutdown, stats } = bareManager();
  const exporter = { export() {}, forceFlush: () => new Promise(() => {}), shutdown: async () => {} };
  const provider = new LoggerProvider({ processors: [new BatchLogRecordProcessor({ exporter })] });
  appender("otel", toOpenTelemetry(provider)).connect("*");
  for (let n = 0; n < 3000; n++) getLog("app").info("m");
  expect([await shutdown({ ms: 10 }), stats().otel]).toEqual([
    false,
    { written: 512, dropped: 2488, errors: 1 },
  ]);
});

test("keys that the SDK would drop gain an underscore", async () => {
  const { log, flush, records } = await setUp();
  log.info("m", { constructor: 1, car: { constructor: "Lotus", "": 2 } });
  await flush();
  expect(records[0].attributes).toEqual({ _constructor: 1, car: { _constructor: "Lotus", _: 2 } });
});

test("two appenders on one provider lose nothing in a burst", async () => {
  const { appender, getLog, log, provider, flush, records } = await setUp();
  appender("otel").disconnect("other");
  appender("second", toOpenTelemetry(provider)).connect("other");
  for (let n = 0; n < 3000; n++) for (const each of [log, getLog("other")]) each.info("burst");
  expect([await flush({ ms: 60_000 }), records.length]).toEqual([true, 6000]);
});
