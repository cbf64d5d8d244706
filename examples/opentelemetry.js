// Entries go to a collector through the official SDK, with the ids of the span that they were made in.
import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { context } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { OTLPLogExporter } from "@opentelemetry/exporter-logs-otlp-http";
import { BatchLogRecordProcessor, LoggerProvider } from "@opentelemetry/sdk-logs";
import { BasicTracerProvider } from "@opentelemetry/sdk-trace-base";
import { appender, flushLogCache, getLog, shutdown, toOpenTelemetry } from "patchlog";

// Stands in for your collector.
const collector = createServer(async (request, response) => {
  for (const { scope, logRecords } of (await json(request)).resourceLogs[0].scopeLogs) {
    for (const { severityText, body, traceId = "none" } of logRecords) {
      console.log(`collector got ${severityText} from ${scope.name}: ${body.stringValue} (trace ${traceId})`);
    }
  }
  response.setHeader("connection", "close").end("{}");
});
await once(collector.listen(0, "127.0.0.1"), "listening");

const exporter = new OTLPLogExporter({ url: `http://127.0.0.1:${collector.address().port}/v1/logs` });
const provider = new LoggerProvider({ processors: [new BatchLogRecordProcessor({ exporter })] });
context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());

appender("otel", toOpenTelemetry(provider)).connect("*");
flushLogCache();

const log = getLog("shop.checkout");
log.info("ready");
new BasicTracerProvider().getTracer("shop").startActiveSpan("checkout", (span) => {
  log.error("payment failed", new Error("card declined"));
  span.end();
});

await shutdown();
collector.close();
