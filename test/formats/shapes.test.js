import { closeSync, fstatSync, openSync } from "node:fs";
import { ecsFormat } from "@elastic/ecs-pino-format";
import { context, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { BasicTracerProvider } from "@opentelemetry/sdk-trace-base";
import fc from "fast-check";
import logfmt from "logfmt";
import pino from "pino";
import { prettyFactory } from "pino-pretty";
import { describe, expect, test, vi } from "vitest";
import { FORMAT_NAMES } from "../../src/formats/options.ts";
import { createFormatter, traceIds } from "../../src/index.ts";
import { programWith } from "../support/files.js";
import { bareManager, entryOf, TIME, wiredManager } from "../support/manager.js";
import { createProject, linesOf, run } from "../support/project.js";
import { seeded } from "../support/property.js";

vi.stubEnv("GOOGLE_CLOUD_PROJECT", "shop");

const ISO = "2026-01-02T03:04:05.678Z";
const err = Object.assign(new RangeError("too far"), {
  code: "E1",
  stack: "RangeError: too far\n    at f (a.js:1:2)",
});
const http = {
  method: "GET",
  path: "/a",
  route: "/:x",
  status: 500,
  duration: 250,
  bytes: 9,
  userAgent: "ua",
  ip: "::1",
};
const ids = { trace_id: "t1", span_id: "s1", trace_flags: "01", request_id: "r1" };
const site = { file: "a.js", line: 1, column: 2, function: "f" };
const FULL = entryOf({ err, ...ids, http }, { level: "error", severity: 50, site });
const shaped = (format, entry) => JSON.parse(createFormatter(format)(entry));

/** Platforms take a dotted key and a nested object alike. */
const flat = (value, prefix = "") =>
  Object.entries(value).flatMap(([key, item]) =>
    item?.constructor === Object ? flat(item, `${prefix}${key}.`) : [[prefix + key, item]],
  );

function writtenByPino(options) {
  let line;
  const logger = pino(
    { name: "a.b", ...options },
    {
      write: (text) => {
        line = text;
      },
    },
  );
  logger.error({ err, n: 1 }, "hi");
  return JSON.parse(line);
}
const failure = () => entryOf({ err, n: 1 }, { level: "error", severity: 50 });

test("pino is what pino writes, and pino-pretty shows it", () => {
  expect(shaped("pino", failure())).toEqual({ ...writtenByPino(), time: TIME });
  expect(prettyFactory({ colorize: false })(createFormatter("pino")(failure()))).toMatch(
    /ERROR \(a\.b\/\d+\): hi[\s\S]*"type": "RangeError"/,
  );
});

test("ecs has what Elastic's formatter has, starts as ECS logging demands, and keeps the rest of the error", () => {
  const {
    "process.pid": _pid,
    "host.hostname": _host,
    ...theirs
  } = Object.fromEntries(flat(writtenByPino(ecsFormat())));
  const ours = shaped("ecs", failure());
  expect(ours).toEqual({ ...theirs, "@timestamp": ISO, err: { code: "E1" } });
  expect(Object.keys(ours).slice(0, 3)).toEqual(["@timestamp", "log.level", "message"]);
  expect(shaped("ecs", FULL)).toMatchObject({
    "trace.id": "t1",
    "span.id": "s1",
    "http.request.method": "GET",
    "http.response.status_code": 500,
    "url.path": "/a",
    "event.duration": 250e6,
    "log.origin.file.line": 1,
    http: { route: "/:x" },
  });
});

test("gcp", () => {
  expect(shaped("gcp", FULL)).toEqual({
    time: ISO,
    severity: "ERROR",
    message: "hi",
    logger: "a.b",
    stack_trace: err.stack,
    err: { name: "RangeError", message: "too far", code: "E1" },
    "logging.googleapis.com/sourceLocation": { file: "a.js", line: "1", function: "f" },
    "logging.googleapis.com/trace": "projects/shop/traces/t1",
    "logging.googleapis.com/spanId": "s1",
    "logging.googleapis.com/trace_sampled": true,
    request_id: "r1",
    httpRequest: {
      requestMethod: "GET",
      requestUrl: "/a",
      status: 500,
      latency: "0.25s",
      responseSize: 9,
      userAgent: "ua",
      remoteIp: "::1",
    },
    http: { route: "/:x" },
  });
});

test("datadog", () => {
  expect(shaped("datadog", FULL)).toMatchObject({
    timestamp: ISO,
    status: "error",
    message: "hi",
    "logger.name": "a.b",
    "error.kind": "RangeError",
    "error.message": "too far",
    "error.stack": err.stack,
    ...ids,
    "http.method": "GET",
    "http.status_code": 500,
    "http.url_details.path": "/a",
    duration: 250e6,
  });
});

test("lambda", () => {
  expect(shaped("lambda", FULL)).toMatchObject({
    timestamp: ISO,
    level: "ERROR",
    message: "hi",
    logger: "a.b",
    requestId: "r1",
    errorType: "RangeError",
    errorMessage: "too far",
    stackTrace: err.stack.split("\n"),
    http,
  });
});

test.each([
  ["gcp", "severity", "DEBUG DEBUG DEBUG INFO NOTICE WARNING WARNING ERROR CRITICAL"],
  ["lambda", "level", "TRACE TRACE DEBUG INFO INFO WARN WARN ERROR FATAL"],
  ["datadog", "status", "trace trace debug info notice warn warn error fatal"],
])("%s has a word for each level, and the nearest lower one for others", (format, key, words) => {
  const levels = [1, 10, 20, 30, 35, 40, 45, 50, 60].map(
    (severity) => shaped(format, entryOf({}, { level: "own", severity }))[key],
  );
  expect(levels.join(" ")).toBe(words);
});

describe("logged text stays text", () => {
  test.each(["pino", "ecs", "gcp", "datadog", "lambda"])(
    "no field passes for a key of %s, dotted or nested",
    (format) => {
      const line = shaped(format, FULL);
      const own = Object.keys(line).filter((key) => !(key in FULL.fields) && key !== "http.method");
      const nested = (key) => key.split(".").reduceRight((value, step) => ({ [step]: value }), "forged");
      for (const key of own) {
        for (const fields of [{ [key]: "forged" }, nested(key)]) {
          // Applications may use these keys themselves, in a line that has no request to move there.
          const isShared = /bytes|agent|client/.test(key) && !fields.http;
          if (fields.http && /bytes|agent/.test(key)) Object.assign(fields.http, http);
          const text = createFormatter(format)(entryOf(isShared ? { ...fields, http } : fields));
          expect(
            [text.includes("forged"), Object.fromEntries(flat(JSON.parse(text)))[key] === "forged"],
            text,
          ).toEqual([true, key.includes("/") && !(key in fields)]);
        }
      }
      expect(shaped("ecs", entryOf({ event: { action: "login" } })).event).toEqual({ action: "login" });
    },
  );

  const text = fc.string({ unit: fc.constantFrom("a", " ", "=", '"', "\\", "\n", "level", "<0>", ".", "é") });

  test("no key or value passes for a further logfmt pair", () => {
    const format = createFormatter("logfmt");
    fc.assert(
      fc.property(text, text, text, (msg, key, value) => {
        const line = format(entryOf({ [key]: value, list: [value], user: { [key]: 1 } }, { msg }));
        const parsed = logfmt.parse(line);
        expect([linesOf(line).length, Object.keys(parsed).length, parsed.level]).toEqual([1, 7, "info"]);
        if (!msg.includes("\n")) expect(parsed.msg).toBe(msg);
      }),
      seeded(15, 500),
    );
  });

  test("every journald line starts with the entry's priority, as sd-daemon(3) has it", () => {
    const format = createFormatter("journald");
    expect([20, 30, 35, 40, 50, 60].map((severity) => format(entryOf({}, { severity })).slice(0, 3))).toEqual(
      ["<7>", "<6>", "<5>", "<4>", "<3>", "<2>"],
    );
    fc.assert(
      fc.property(text, (msg) =>
        linesOf(format(entryOf({ msg, err }, { msg }))).every((line) => line.startsWith("<6>")),
      ),
      { seed: 15 },
    );
  });
});

test("logfmt and json take other keys, and other forms of time and level", () => {
  const options = { keys: { msg: "message", logger: null }, time: "epoch", level: "upper" };
  const entry = entryOf({ message: "mine", msg: "free", user: { id: 7 } });
  expect(["json", "logfmt"].map((name) => createFormatter({ name, ...options })(entry))).toEqual([
    `{"time":${TIME},"level":"INFO","message":"hi","_message":"mine","msg":"free","user":{"id":7}}\n`,
    `time=${TIME} level=INFO message=hi _message=mine msg=free user.id=7\n`,
  ]);
  const none = { time: null, level: null, logger: null, msg: null };
  expect(
    [{}, { a: 1 }].map((fields) => createFormatter({ name: "json", keys: none })(entryOf(fields))),
  ).toEqual(["{}\n", '{"a":1}\n']);
});

test.each(FORMAT_NAMES)("%s stays within maxBytes, well formed, and with the small values", (name) => {
  const entry = entryOf({ body: "é\n".repeat(9000), id: 77, err }, { msg: "m".repeat(20_000) });
  for (const [maxBytes, one] of [
    [2000, entry],
    [256, entry],
    [256, { ...entry, log: "字".repeat(1024), site }],
  ]) {
    const text = createFormatter({ name, maxBytes })(one);
    expect([Buffer.byteLength(text) <= maxBytes, text.includes("[Truncated]"), text.endsWith("\n")]).toEqual([
      true,
      true,
      true,
    ]);
    if (text.startsWith("{")) JSON.parse(text);
    if (maxBytes > 256) expect(text).toMatch(/77[\s\S]*too far/);
  }
});

test.each([
  ["gcp", 256_000],
  ["datadog", 256_000],
  ["lambda", 256_000],
  ["journald", 49_152],
])("%s is cut at its platform's limit", (name, limit) => {
  const { length } = createFormatter(name)(entryOf({ body: "x".repeat(500_000) }));
  expect([length <= limit, length > limit / 2]).toEqual([true, true]);
});

test.each([
  [{}, /name of a format/],
  [{ name: "gpc" }, /Did you mean "gcp"/],
  [{ name: "json", maxBytes: 100 }, /from 256/],
  [{ name: "json", maxbytes: 300 }, /Did you mean "maxBytes"/],
  [{ name: "ecs", keys: {} }, /json and logfmt, not "ecs"/],
  [{ name: "json", keys: { message: "m" } }, /no option "message"/],
  [{ name: "json", keys: { msg: "level" } }, /two parts the name "level"/],
  [{ name: "logfmt", keys: { msg: "a b" } }, /free of spaces/],
  [{ name: "json", time: "unix" }, /"iso" or "epoch"/],
])("%j is refused", (format, cause) => expect(() => createFormatter(format)).toThrow(cause));

test("an unquoted template in YAML still gets its hint", async () => {
  const project = createProject({ "c.yaml": "appenders:\n  c:\n    type: console\n    format: {msg}" });
  await expect(bareManager().loadConfig(project.path("c.yaml"))).rejects.toThrow(
    /:4: .*braces in it needs quotes/,
  );
});

test("auto goes by the environment, and by the stream that the journal reads", async () => {
  const program = `${programWith('toConsole({ format: "auto" })')} log.warn("m");`;
  const envs = [
    {},
    { K_SERVICE: "s" },
    { CLOUD_RUN_JOB: "j" },
    { AWS_LAMBDA_FUNCTION_NAME: "f" },
    { JOURNAL_STREAM: "1:2" },
  ];
  const lines = await Promise.all(envs.map(async (env) => JSON.parse((await run(program, { env })).stdout)));
  expect(lines.map(({ level, severity }) => level ?? severity)).toEqual([
    "warn",
    "WARNING",
    "WARNING",
    "WARN",
    "warn",
  ]);

  const project = createProject();
  const fd = openSync(project.path("journal"), "w");
  const { dev, ino } = fstatSync(fd, { bigint: true });
  await project.run(program, { stdio: ["ignore", fd, "pipe"], env: { JOURNAL_STREAM: `${dev}:${ino}` } });
  closeSync(fd);
  expect(project.read("journal")).toBe("<4>WARN  app m\n");
});

test("traceIds adds the span of the call, also to cached entries", () => {
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  const tracer = new BasicTracerProvider().getTracer("test");
  const { log, out, modifier, flushLogCache } = wiredManager({ cache: true });
  const inSpan = () => tracer.startActiveSpan("s", (span) => log.info("m") ?? span.spanContext());
  const early = inSpan();
  modifier("ids", traceIds()).connect("*");
  flushLogCache();
  const spans = [early, inSpan()];
  log.info("outside");
  trace.getTracer("no provider").startActiveSpan("s", () => log.info("no span"));
  expect(out.entries.map(({ fields }) => fields)).toEqual([
    ...spans.map(({ traceId, spanId }) => ({ trace_id: traceId, span_id: spanId, trace_flags: "01" })),
    {},
    {},
  ]);
});
