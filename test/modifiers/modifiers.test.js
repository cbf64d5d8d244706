import { context } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { BasicTracerProvider } from "@opentelemetry/sdk-trace-base";
import { expect, onTestFinished, test } from "vitest";
import { prefix, traceIds, truncate } from "../../src/index.ts";
import { entryOf, wiredManager } from "../support/manager.js";

test("prefix puts a template before the message, and turns on the call site if it names it", () => {
  const { log, out, modifier } = wiredManager();
  modifier("p", prefix("[{fields.tenant} {function}] ")).connect("*");
  (function work() {
    log.info("m", { tenant: "acme" });
  })();
  expect(out.messages()).toEqual(["[acme work] m"]);
});

test.each([
  ["12345", "12345"],
  ["123456", "1234…"],
  ["😀😀😀😀😀", "😀😀😀😀😀"],
  ["😀😀😀😀😀😀", "😀😀😀😀…"],
])("truncate(5) makes %s into %s", (msg, expected) => {
  const entry = entryOf({}, { msg });
  expect((truncate(5)(entry) ?? entry).msg).toBe(expected);
});

test("traceIds leaves an entry that names a span of its own as it is", () => {
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  onTestFinished(() => context.disable());
  const { log, out, modifier } = wiredManager();
  modifier("ids", traceIds()).connect("*");
  const own = { trace_id: "t1", span_id: "s1" };
  const active = new BasicTracerProvider().getTracer("test").startActiveSpan("s", (span) => {
    log.info("in the call", own);
    log.with(own).info("bound");
    log.info("none");
    return span.spanContext();
  });
  expect(out.entries.map(({ fields }) => fields)).toEqual([
    own,
    own,
    { trace_id: active.traceId, span_id: active.spanId, trace_flags: "01" },
  ]);
});
