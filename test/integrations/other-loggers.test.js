import { once } from "node:events";
import { createServer } from "node:http";
import bunyan from "bunyan";
import createDebug from "debug";
import Fastify from "fastify";
import morgan from "morgan";
import pino from "pino";
import pinoHttp from "pino-http";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import winston from "winston";
import { asPino, asStream } from "../../src/index.ts";
import { programWith } from "../support/files.js";
import { bareManager, collector, wiredManager } from "../support/manager.js";
import { serve } from "../support/network.js";
import { parseLines, run } from "../support/project.js";

describe("asPino", () => {
  test.each([
    ["as its logger", (log, options) => pinoHttp({ ...options, logger: asPino(log.with({ tenant: "t1" })) })],
    [
      "through asStream",
      (log, options) => pinoHttp({ ...options, customProps: () => ({ tenant: "t1" }) }, asStream(log)),
    ],
  ])("serves pino-http %s", async (_, create) => {
    const { log, out } = wiredManager();
    const logged = create(log, { redact: ["req.headers.authorization"] });
    const url = await serve(
      createServer((req, res) => logged(req, res, () => req.log.info("inside") ?? res.end())),
    );
    await fetch(url, { headers: { authorization: "hunter2" } });
    await vi.waitUntil(() => out.entries.length === 2, { timeout: 30_000 });
    const fields = { tenant: "t1", req: { method: "GET", headers: { authorization: "[Redacted]" } } };
    expect(out.entries).toMatchObject([
      { msg: "inside", fields },
      { msg: "request completed", fields: { ...fields, res: { statusCode: 200 } } },
    ]);
  });

  test("has pino's levels, in capitals and numbers too", () => {
    const logger = asPino(wiredManager().log, { level: "WARN" });
    expect([logger.levels, logger.levelVal, logger.child({}, { level: 50 }).level]).toEqual([
      { ...pino.levels },
      40,
      "error",
    ]);
    expect(() => Fastify({ loggerInstance: logger }).get("/", { logLevel: "loud" }, () => "")).toThrow(
      /loud/,
    );
  });

  test("setBindings reaches later entries and children, and flush the outputs", async () => {
    const { log, out, appender } = wiredManager();
    const output = { write() {}, flush: vi.fn() };
    appender("other", output);
    const logger = asPino(log);
    logger.setBindings({ a: 1 });
    logger.info("m");
    logger.child({ b: 2 }).info("m");
    expect(await new Promise((resolve) => logger.flush(resolve))).toBeUndefined();
    expect([out.entries.map(({ fields }) => fields), output.flush.mock.calls.length]).toEqual([
      [{ a: 1 }, { a: 1, b: 2 }],
      1,
    ]);
  });
});

describe("asStream", () => {
  test("keeps the level, time, message, error and fields of pino, bunyan and winston", async () => {
    const { log, out } = wiredManager();
    const err = new RangeError("boom");
    pino({ timestamp: () => ',"time":1767323045678' }, asStream(log.with({ a: 1 }))).warn(
      { err, n: 1 },
      "pino",
    );
    bunyan
      .createLogger({ name: "b", stream: asStream(log), serializers: bunyan.stdSerializers })
      .error({ err }, "bunyan");
    const logger = winston.createLogger({
      level: "silly",
      transports: [new winston.transports.Stream({ stream: asStream(log) })],
    });
    await once(logger.verbose("winston", { n: 3 }).end(), "finish");
    expect(out.entries).toMatchObject([
      {
        log: "app",
        level: "warn",
        time: 1767323045678,
        msg: "pino",
        fields: { a: 1, n: 1, err: { name: "RangeError" } },
      },
      { level: "error", msg: "bunyan", fields: { name: "b", err: expect.any(Error) } },
      { level: "debug", msg: "winston", fields: { n: 3 } },
    ]);
  });

  test("takes morgan's lines, and bytes cut anywhere, as messages", async () => {
    const { log, out } = wiredManager();
    const stream = asStream(log, { level: "notice" });
    const logged = morgan(":method :url", { stream, immediate: true });
    await fetch(await serve(createServer((req, res) => logged(req, res, () => res.end()))));
    for (const byte of Buffer.from('é\r\n\n{"a":1}\nlast')) stream.write(Buffer.of(byte));
    await once(stream.end(), "close");
    expect(out.entries.map(({ level, msg }) => `${level} ${msg}`)).toEqual(
      ["GET /", "é", '{"a":1}', "last"].map((msg) => `notice ${msg}`),
    );
  });

  test("logs a line that never ends in parts, and the rest at exit", async () => {
    const { stderr, stdout } =
      await run(`import { asStream } from "patchlog"; ${programWith('toConsole({ format: "{msg}" })')}
      const stream = asStream(log); for (let n = 0; n < 30; n++) stream.write("x".repeat(1e5)); say(stats().out.written > 0); process.exit();`);
    expect([stderr, stdout.replaceAll("\n", "").length]).toEqual(["true\n", 3e6]);
  });
});

test("captureDebug makes each namespace a log that follows the rules, until undone", () => {
  const { captureDebug, appender, manipulateLogs, getLog } = bareManager();
  const [out, early, { log }] = [collector(), createDebug("lib:pool"), createDebug];
  appender("out", out).connect("*");
  const undo = captureDebug(createDebug);
  onTestFinished(undo);
  early("off");
  manipulateLogs("lib:*").setLevel("debug");
  early("size %d of %o", 4, { a: 1 });
  early.extend("child")("%s", "100%d");
  createDebug("other")("off");
  expect([early.enabled, getLog("other").isEnabled("debug")]).toEqual([true, false]);
  undo();
  expect([early.enabled, createDebug.log]).toEqual([false, log]);
  expect(out.entries.map(({ log, level, msg }) => [log, level, msg])).toEqual([
    ["lib:pool", "debug", "size 4 of { a: 1 }"],
    ["lib:pool:child", "debug", "100%d"],
  ]);
  expect(() => captureDebug(early)).toThrow(/package "debug"/);
});

test.each([
  ['setTimeout(() => { throw new Error("boom"); })', "fatal uncaught error"],
  ['Promise.reject(new Error("boom"))', "fatal unhandled rejection"],
  [
    'process.on("unhandledRejection", () => process.exit(7)); Promise.reject(new Error("boom"))',
    "fatal unhandled rejection",
  ],
  [
    'process.on("unhandledRejection", turn).off("unhandledRejection", turn); Promise.reject(new Error("boom"))',
    "fatal unhandled rejection",
  ],
  ['process.emitWarning("boom")', "warn boom"],
])("captureCrashes logs %s, and the process ends as it would have", async (crash, shown) => {
  const start = `import { captureCrashes } from "patchlog"; ${programWith('toConsole({ format: "json" })')}`;
  const [captured, undone] = await Promise.all(
    ["captureCrashes(); captureCrashes();", "captureCrashes()();"].map((call) =>
      run(`${start} ${call} ${crash}`),
    ),
  );
  expect(
    parseLines(captured.stdout).map(({ logger, level, msg, err }) => [
      logger,
      `${level} ${msg}`,
      err.message,
    ]),
  ).toEqual([["process", shown, "boom"]]);
  expect([captured.code, captured.stderr.includes("boom"), undone.stdout]).toEqual([
    undone.code,
    undone.stderr.includes("boom"),
    "",
  ]);
});
