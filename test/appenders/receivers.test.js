import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { InMemoryLogRecordExporter, LoggerProvider, SimpleLogRecordProcessor } from "@opentelemetry/sdk-logs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { toBatch, toHttp, toOpenTelemetry } from "../../src/index.ts";
import { logTo, numbered, programWith } from "../support/files.js";
import { collector, TIME } from "../support/manager.js";
import { serve } from "../support/network.js";
import { createProject, parseLines } from "../support/project.js";

const PATIENT = { ms: 60_000 };
const BODIES = ["ndjson", "otlp"];

/** A log that posts to a server. `refuse` gets a body and the request, and may give a status and an answer. */
async function setUp(options, refuse = () => undefined, ...others) {
  const [sent, stored] = [[], []];
  const server = createServer(async (req, res) => {
    const body = String(await buffer(req));
    sent.push(body);
    const [status, answer] = refuse(body, req) ?? [200, "{}"];
    if (status === 200) stored.push(body);
    res.writeHead(status).end(answer);
  });
  const origin = await serve(server);
  const url = options.url?.(origin) ?? origin;
  const records = () =>
    stored.flatMap((body) =>
      JSON.parse(body).resourceLogs[0].scopeLogs.flatMap(({ logRecords }) => logRecords),
    );
  const messages = () =>
    options.body === "otlp"
      ? records().map(({ body }) => body.stringValue)
      : parseLines(stored.join("")).map(({ msg }) => msg);
  return { ...logTo(toHttp({ ...options, url }), ...others), url, sent, records, messages };
}

describe.each(BODIES)("%s", (body) => {
  test("has no half of a character anywhere, and leaves text that looks like an escape alone", async () => {
    const half = "😀".slice(0, 1);
    const resource = body === "otlp" ? { [half]: half } : undefined;
    const { log, flush, sent, messages } = await setUp({ body, resource });
    log.info(`${half} 😀 \\ud83d \\${half}`, { [`k${half}`]: ["\ude00"], err: new Error(half) });
    await flush(PATIENT);
    JSON.parse(sent[0], (key, value) => {
      expect([key, typeof value === "string" ? value : ""].every((text) => text.isWellFormed())).toBe(true);
      return value;
    });
    expect(messages()).toEqual(["\ufffd 😀 \\ud83d \\\ufffd"]);
  });

  test("a 400 costs only the entries to blame, and the note of them gets through", async () => {
    const refuse = (text) => (text.includes("poison") ? [400, '{"message":"no poison here"}'] : undefined);
    const { log, flush, stats, errors, messages } = await setUp({ body }, refuse);
    const all = numbered(1000).map((msg, n) => (n % 400 === 7 ? "poison" : msg));
    for (const msg of all) log.info(msg);
    await flush(PATIENT);
    expect([await flush(PATIENT), stats().out0]).toEqual([true, { written: 997, dropped: 3, errors: 1 }]);
    expect(messages()).toEqual([
      ...all.filter((msg) => msg !== "poison"),
      expect.stringMatching(/^Dropped 3 entries: \S+ answered 400$/),
    ]);
    expect(errors[0].message).toMatch(/answered 400: no poison here$/);
  });

  test("a dozen bad entries among 1,000 cost no good one, and a shutdown waits for the note", async () => {
    const refuse = (text) => (text.includes("poison") ? [400, "no"] : undefined);
    const { log, shutdown, stats, messages } = await setUp({ body }, refuse);
    for (let n = 0; n < 1000; n++) log.info(n % 84 === 7 ? "poison" : "fine");
    expect([await shutdown(PATIENT), stats().out0]).toEqual([
      false,
      { written: 988, dropped: 12, errors: 1 },
    ]);
    expect(messages().at(-1)).toMatch(/^Dropped 12 entries/);
  });

  test("a server that refuses everything gets a bounded number of requests, and one report", async () => {
    const { log, flush, stats, sent } = await setUp({ body }, () => [400, `bad row ${sent.length}`]);
    for (const msg of numbered(1000)) log.info(msg);
    await flush(PATIENT);
    expect([sent.length, stats().out0]).toEqual([65, { written: 0, dropped: 1000, errors: 1 }]);
  });

  test("no request passes 1 MiB, whatever its entries are made of", async () => {
    const { log, flush, sent, messages } = await setUp({ body });
    const values = ["語".repeat(2000), "x".repeat(700_000), "語".repeat(900_000), Array(200_000).fill(1)];
    for (let n = 0; n < 400; n++)
      log.info(`${n}`, { value: values[n % 100 === 9 ? 1 + (((n / 100) % 3) | 0) : 0] });
    expect([await flush(PATIENT), messages()]).toEqual([true, numbered(400)]);
    expect(Math.max(...sent.map((text) => Buffer.byteLength(text)))).toBeLessThanOrEqual(1 << 20);
  });
});

test("an entry that did not fit in one batch goes in the next without a flush", async () => {
  const { log, messages } = await setUp({ ms: 0 });
  for (const msg of numbered(3)) log.info(msg, { text: "x".repeat(600_000) });
  await expect.poll(messages, { timeout: 30_000 }).toEqual(numbered(3));
});

test("Loki, which keeps the valid entries of a batch that it refuses, gets none of them again", async () => {
  const reason = `stream '{service_name="shop"}' has structured metadata too large: ${"9".repeat(80)}`;
  // A `Status` in protobuf, whose length here takes two bytes.
  const answer = Buffer.concat([Buffer.from([0x12, reason.length, 1]), Buffer.from(reason)]);
  const { log, flush, sent, errors } = await setUp({ body: "otlp" }, () => [400, answer]);
  for (const msg of numbered(10)) log.info(msg);
  await flush(PATIENT);
  expect([sent.length, errors[0].message.split("may have kept the valid entries: ")[1]]).toEqual([1, reason]);
});

describe("a server's reason", () => {
  async function reportOf(answer, options = {}) {
    const { log, flush, errors } = await setUp(options, (_, req) => [403, answer(req)]);
    log.info("m");
    await flush(PATIENT);
    return errors[0].message.replace(/.*answered 403/, "");
  }

  test.each([
    ["", ""],
    ['{"error":{"reason":"read only"}}', ": read only"],
    ["<html><title>No</title>\n<body>entry</body></html>", ": No entry"],
    ["one\n\x1b[2Jtwo\n", ": one\\n\\u001b[2Jtwo"],
    ["x".repeat(100_000), `: ${"x".repeat(300)}[Truncated]`],
  ])("is short, and on one line (%#)", async (answer, shown) => {
    expect(await reportOf(() => answer)).toBe(shown);
  });

  test.each([
    (req) => `${req.url} ${JSON.stringify(req.headers)}`,
    (req) => `bad login ${atob(req.headers.authorization.slice(6))}`,
    (req) => encodeURIComponent(`${req.headers["x-key"]} ${req.headers.cookie}`),
    (req) => `the key ${req.headers["x-key"].slice(7, 19)}… has expired`,
    (req) => `${"x".repeat(295)}${req.headers["x-key"].slice(7)}`,
  ])("shows no credential that it repeats (%#)", async (answer) => {
    const report = await reportOf(answer, {
      url: (origin) => `${origin.replace("//", "//me:QQ%40pw@")}/in/QQ34567890123456?api_key=QQ1&on=1`,
      headers: { "x-key": "Bearer QQ/abc+def=ghi/jkl", cookie: "a=1; sid=QQsid" },
    });
    expect(report).toMatch(/^(?!.*(?:QQ|bWU6)).*\[Red/);
  });
});

describe("OTLP", () => {
  test("times increase within a millisecond, also out of order, and are the same on a retry", async () => {
    const exporter = new InMemoryLogRecordExporter();
    const sdk = toOpenTelemetry(
      new LoggerProvider({ processors: [new SimpleLogRecordProcessor({ exporter })] }),
    );
    const { log, flush, sent, records } = await setUp(
      { body: "otlp" },
      () => (sent.length === 1 ? [503, ""] : undefined),
      sdk,
    );
    const times = [0, 0, 0, 1, 0, 1, 0].map((ms) => TIME + ms);
    const now = vi.spyOn(Date, "now");
    for (const time of times) {
      now.mockReturnValue(time);
      log.info("order shipped");
    }
    now.mockRestore();
    await flush(PATIENT);
    const given = records().map(({ timeUnixNano }) => BigInt(timeUnixNano));
    expect([sent[1], given.map((ns) => Number(ns / 1_000_000n))]).toEqual([sent[0], times]);
    for (const [index, ns] of given.entries())
      expect(given.slice(0, index).filter((other, at) => times[at] === times[index] && other >= ns)).toEqual(
        [],
      );
    expect(
      exporter.getFinishedLogRecords().map(({ hrTime }) => BigInt(hrTime[0]) * 10n ** 9n + BigInt(hrTime[1])),
    ).toEqual(given);
  });

  test("stays within the nesting that protobuf and serde_json take, with the rest as JSON", async () => {
    let deep = "bottom";
    for (let n = 0; n < 31; n++) deep = { deep };
    const { log, flush, sent } = await setUp({ body: "otlp", resource: { deep } });
    log.info("m", { deep });
    await flush(PATIENT);
    const depth = (value, ofList) =>
      typeof value === "object"
        ? (Array.isArray(value) ? ofList : 1) +
          Math.max(0, ...Object.values(value).map((item) => depth(item, ofList)))
        : 0;
    const request = JSON.parse(sent[0]);
    expect([depth(request, 0) <= 100, depth(request, 1) < 128]).toEqual([true, true]);
    expect(sent[0].match(/\\"bottom\\"/g)).toHaveLength(2);
  });

  test.each([
    [{}, {}, { "service.name": "unknown_service" }],
    [
      { OTEL_RESOURCE_ATTRIBUTES: "service.name=a, team = x%2Cy,k=b=c," },
      {},
      { "service.name": "a", team: "x,y", k: "b=c" },
    ],
    [{ OTEL_RESOURCE_ATTRIBUTES: "service.name=a", OTEL_SERVICE_NAME: "b" }, {}, { "service.name": "b" }],
    [
      { OTEL_RESOURCE_ATTRIBUTES: "k=1", OTEL_SERVICE_NAME: "b" },
      { "service.name": "c", k: "2" },
      { "service.name": "c", k: "2" },
    ],
    [{ OTEL_RESOURCE_ATTRIBUTES: "k=1,oops", OTEL_SERVICE_NAME: "b" }, {}, { "service.name": "b" }, 1],
    [{ OTEL_RESOURCE_ATTRIBUTES: "k=100%" }, {}, { "service.name": "unknown_service" }, 1],
  ])("the resource from %j and %j", async (env, resource, expected, reports = 0) => {
    for (const name of ["OTEL_RESOURCE_ATTRIBUTES", "OTEL_SERVICE_NAME"]) vi.stubEnv(name, env[name] ?? "");
    onTestFinished(() => vi.unstubAllEnvs());
    const { log, flush, sent, errors } = await setUp({ body: "otlp", resource });
    for (const msg of numbered(2)) log.info(msg);
    await flush(PATIENT);
    const { attributes } = JSON.parse(sent[0]).resourceLogs[0].resource;
    expect(Object.fromEntries(attributes.map(({ key, value }) => [key, value.stringValue]))).toEqual(
      expected,
    );
    expect(errors.map(({ message }) => message)).toEqual(
      Array(reports).fill(expect.stringContaining("OTEL_RESOURCE_ATTRIBUTES is ignored")),
    );
  });

  test("takes an entry's trace_flags", async () => {
    const { log, flush, records } = await setUp({ body: "otlp" });
    for (const trace_flags of ["01", "00", 3, "sampled", undefined])
      log.info("m", { trace_id: "a".repeat(32), span_id: "b".repeat(16), trace_flags });
    await flush(PATIENT);
    expect(records().map(({ flags }) => flags)).toEqual([1, 0, 3, undefined, undefined]);
  });
});

describe("sending makes no more to send", () => {
  test("what a fetch logs goes to the other outputs, and the application's entries meanwhile to all", async () => {
    const [local, real] = [collector(), fetch];
    const second = await setUp({});
    const during = () => void (sent.length === 1 && log.info("meanwhile"));
    const { log, flush, stats, sent, messages } = await setUp({}, during, toHttp({ url: second.url }), local);
    vi.stubGlobal("fetch", async (...args) => {
      log.info("fetching");
      return real(...args).finally(() => log.info("fetched"));
    });
    onTestFinished(() => vi.unstubAllGlobals());
    log.info("m");
    for (let round = 0; round < 3; round++) await flush(PATIENT);
    expect([messages(), second.messages()]).toEqual(Array(2).fill(["m", "meanwhile"]));
    const caused = local.messages().filter((msg) => msg.startsWith("fetch")).length;
    expect([caused >= 6, stats().out0]).toEqual([true, { written: 2, dropped: caused, errors: 0 }]);
  });

  test("what toBatch's function logs is sent, but not what sending that logs", async () => {
    const got = [];
    const { log, flush } = logTo(
      toBatch(async (entries) => {
        await new Promise(setImmediate);
        log.info(`sent ${got.push(...entries.map(({ msg }) => msg))}`);
      }),
    );
    log.info("m");
    for (let round = 0; round < 4; round++) await flush(PATIENT);
    expect(got).toEqual(["m", "sent 1"]);
  });

  test("in a browser, where no context follows await, the chain ends too", async () => {
    const { url, sent } = await setUp({});
    const { stderr } = await createProject().run(
      `delete process.getBuiltinModule;
      const { appender, flushLogCache, getLog, stats, toHttp } = await import("patchlog");
      const [real, log] = [fetch, getLog("app")];
      let posts = 0;
      globalThis.fetch = (...args) => real(...args).finally(() => log.info("fetched", { n: ++posts }));
      appender("out", toHttp({ url: "${url}", ms: 0 })).connect("*");
      flushLogCache();
      log.info("m");
      // Timers of one length fire in order, so each of these turns would have sent what is queued.
      for (let quiet = 0; quiet < 20; quiet = posts >= 3 && stats().out.queued === 1 ? quiet + 1 : 0)
        await new Promise((done) => setTimeout(done, posts > 9 ? process.exit() : 1));
      process.exit();`,
      { flags: ["--conditions=browser"] },
    );
    expect(sent.length, stderr).toBe(3);
  });

  test("OpenTelemetry makes no span of a post, and still does of the application's own", async () => {
    const { url } = await setUp({});
    const project = createProject();
    project.link("@opentelemetry");
    const { stdout, stderr } = await project.run(`
      import { context, trace } from "@opentelemetry/api";
      import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
      import { UndiciInstrumentation } from "@opentelemetry/instrumentation-undici";
      import { BasicTracerProvider } from "@opentelemetry/sdk-trace-base";
      import { toHttp } from "patchlog";
      const printer = { onStart: (span) => console.log(span.name), onEnd() {} };
      context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
      trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [printer] }));
      new UndiciInstrumentation();
      ${programWith(`toHttp({ url: "${url}" })`)}
      log.info("m");
      console.log(await flush({ ms: 60000 }));
      await (await fetch("${url}")).text();`);
    expect([stdout, stderr]).toEqual(["true\nGET\n", ""]);
  });
});
