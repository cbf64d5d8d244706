import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import Hapi from "@hapi/hapi";
import bunyan from "bunyan";
import createDebug from "debug";
import debug2 from "debug2";
import debug3 from "debug3";
import Fastify from "fastify";
import hapiPino from "hapi-pino";
import morgan from "morgan";
import pino from "pino";
import pinoHttp from "pino-http";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import winston from "winston";
import { asPino, asStream } from "../../src/index.ts";
import { hubOf } from "../../src/log/adapting.ts";
import { programWith } from "../support/files.js";
import { bareManager, collector, wiredManager } from "../support/manager.js";
import { serve } from "../support/network.js";
import { createProject, linesOf, parseLines, ROOT, run } from "../support/project.js";

describe("asPino", () => {
  test.each([
    ["as its logger", (log, options) => pinoHttp({ ...options, logger: asPino(log.with({ tenant: "t1" })) })],
    [
      "with customProps",
      (log, options) => pinoHttp({ ...options, logger: asPino(log), customProps: () => ({ tenant: "t1" }) }),
    ],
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

  test("serves pino-http whose customProps change by the end of the request, at a custom level", async () => {
    const { log, out } = wiredManager();
    const logged = pinoHttp({
      logger: asPino(log),
      customLevels: { access: 32 },
      useLevel: "access",
      quietReqLogger: true,
      customProps: (req) => ({ user: req.user ?? "nobody" }),
    });
    const handle = (req, res) => {
      logged(req, res);
      req.user = "ann";
      res.end();
    };
    await fetch(await serve(createServer(handle)));
    await vi.waitUntil(() => out.entries.length === 1, { timeout: 30_000 });
    expect(out.entries).toMatchObject([{ level: "access", fields: { user: "ann", reqId: 1 } }]);
  });

  test("serves hapi-pino, with its serializers and tags", async () => {
    const { log, out } = wiredManager();
    const server = Hapi.server({ debug: false });
    const instance = asPino(log, {
      serializers: { user: ({ id }) => id },
      redact: ["req.headers.authorization"],
    });
    await server.register({ plugin: hapiPino, options: { instance } });
    const handler = (request) => {
      request.logger.info({ user: { id: 7 } }, "inside");
      request.log(["warn"], "tagged");
      throw new RangeError("boom");
    };
    server.route({ method: "GET", path: "/", handler });
    await server.inject({ url: "/", headers: { authorization: "hunter2" } });
    await vi.waitUntil(() => out.entries.length === 4, { timeout: 30_000 });
    const req = { method: "get", url: "/", headers: { authorization: "[Redacted]" } };
    expect(out.entries).toMatchObject([
      { msg: "inside", fields: { req, user: 7 } },
      { level: "warn", fields: { req, data: "tagged" } },
      { level: "error", msg: "boom", fields: { err: { name: "RangeError" } } },
      { fields: { req, res: { statusCode: 500 } } },
    ]);
  });

  test.each(["info", "silent"])(
    "at the level %s, a tail sees below it and an override lowers it",
    (level) => {
      const { log, out, override } = wiredManager();
      const [root, tail] = [asPino(log, { level }), collector()];
      const loggers = [root, root.child({ tenant: "acme" }), root.child({}, { level: "error" })];
      const written = (msg) => {
        for (const logger of loggers) logger.debug(msg);
        return out.messages().filter((each) => each === msg).length;
      };
      expect([written("before"), root.isLevelEnabled("debug")]).toEqual([0, false]);

      const untap = hubOf(log).owner.patches.tap("app=debug", tail);
      expect([written("tailed"), tail.messages().length]).toEqual([0, 3]);
      expect([root.isLevelEnabled("debug"), root.level]).toEqual([true, level]);
      untap();

      for (const [options, count] of [
        [{ where: "tenant=acme" }, 1],
        [{}, 3],
      ]) {
        const undo = override("app=debug", options);
        expect(written(`overridden ${count}`)).toBe(count);
        undo();
      }
      expect(written("after")).toBe(0);
    },
  );

  test("its level holds during startup too", () => {
    const { log, out, flushLogCache } = wiredManager({ cache: true });
    for (const level of ["info", "warn"]) asPino(log, { level: "warn" })[level](level);
    flushLogCache();
    expect(out.messages()).toEqual(["warn"]);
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

  const { align, cli, colorize, combine, errors, json, printf, simple } = winston.format;
  /** As on a terminal, which `colorize` asks for. */
  const red = (text) => `\x1b[31m${text}\x1b[39m`;
  const colour = (...keys) =>
    winston.format((info) => Object.assign(info, ...keys.map((key) => ({ [key]: red(info[key]) }))))();

  test.each([
    ["simple", simple()],
    ["aligned", combine(align(), simple())],
    ["coloured simple", combine(colour("level", "message"), simple())],
    ["colorize", combine(colorize({ all: true }), simple())],
    ["coloured JSON", combine(colour("level", "message"), json())],
  ])("keeps the level, message and fields of winston's %s lines", (_, format) => {
    const { log, out } = wiredManager();
    const transports = new winston.transports.Stream({ stream: asStream(log) });
    const logger = winston.createLogger({ level: "silly", format, transports });
    for (const level of Object.keys(logger.levels)) logger.log(level, 'a {"b"', { n: { m: 1 } });
    return vi.waitFor(() =>
      expect(out.entries.map(({ level, msg, fields }) => [level, msg.trim(), fields])).toEqual(
        "error warn info info debug debug trace"
          .split(" ")
          .map((level) => [level, 'a {"b"', { n: { m: 1 } }]),
      ),
    );
  });

  test.each([
    ["cli", cli(), { msg: "boom" }],
    [
      "simple with a stack",
      combine(errors({ stack: true }), simple()),
      { fields: { err: expect.any(Error) } },
    ],
    [
      "own",
      combine(
        colour("level"),
        printf(({ level, message }) => `12:00 ${level} ${message}`),
      ),
      { msg: "12:00 error boom" },
    ],
  ])("keeps the level of an error in winston's format %s", async (_, format, entry) => {
    const { log, out } = wiredManager();
    const transports = new winston.transports.Stream({ stream: asStream(log) });
    await once(winston.createLogger({ format, transports }).error(new Error("boom")).end(), "finish");
    expect(out.entries).toMatchObject([{ level: "error", ...entry }]);
  });

  test.each([
    ['{"level":"http","message":"m"}', "info", "m", {}],
    ['{"level":"verbose","message":"m"}', "verbose", "m", {}],
    ['{"level":"WARNING","message":"m"}', "warn", "m", {}],
    ['{"level":"crit","msg":"m"}', "fatal", "m", {}],
    ['{"level":"audit","message":"m"}', "notice", "m", { level: "audit" }],
    ['{"level":"silent","message":"m"}', "notice", "m", { level: "silent" }],
    ['{"level":"constructor","message":"m"}', "notice", "m", { level: "constructor" }],
    ['{"level":3,"msg":"m"}', "notice", "m", { level: 3 }],
    ['{"level":32,"msg":"m"}', "verbose", "m", {}],
    ['{"level":45,"msg":"m"}', "warn", "m", {}],
    ['{"severity":"ERROR","message":"m"}', "error", "m", {}],
    [String.raw`{"level":30,"msg":"\\u001b[31m"}`, "info", String.raw`\u001b[31m`, {}],
    ["audit: m", "notice", "audit: m", {}],
    ["trace: 4bf92f35", "notice", "trace: 4bf92f35", {}],
    ["fatal: no repository", "notice", "fatal: no repository", {}],
    ["Error: m", "notice", "Error: m", {}],
    ['info: m {"id":12345678901234567890}', "info", 'm {"id":12345678901234567890}', {}],
    ["\x1b[0mGET / \x1b[32m200\x1b[0m 1 ms\x1b[0m", "notice", "GET / 200 1 ms", {}],
  ])("under the usual rules, %s arrives", (line, level, msg, fields) => {
    const [{ appender, getLog, defineLevel }, out] = [bareManager(), collector()];
    appender("out", out).connect("*");
    defineLevel("verbose", 32);
    asStream(getLog("app"), { level: "notice" }).write(`${line}\n`);
    expect(out.entries.map((entry) => [entry.level, entry.msg, entry.fields])).toEqual([
      [level, msg, fields],
    ]);
  });

  test("learns a pino logger's own levels from it", () => {
    const { log, out } = wiredManager();
    const customLevels = { debug: 1, info: 2, audit: 45, child: 55 };
    const stream = asStream(log);
    const logger = pino({ customLevels, useOnlyCustomLevels: true, level: "debug" }, stream);
    for (const level of Object.keys(customLevels)) logger[level]("m");
    expect(out.entries.map(({ level }) => level)).toEqual(["debug", "info", "audit", "error"]);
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

describe("captureDebug with older versions", () => {
  function capturing(createOlder) {
    const [manager, out] = [bareManager(), collector()];
    manager.appender("out", out).connect("*");
    const early = createOlder("lib:early");
    const undo = manager.captureDebug(createOlder);
    onTestFinished(undo);
    const late = createOlder("lib:late");
    for (const debug of [early, late]) debug("off");
    manager.manipulateLogs("lib:*").setLevel("debug");
    for (const debug of [early, late]) debug("size %d", 4);
    undo();
    expect(late.enabled).toBe(createOlder.enabled("lib:late"));
    return [out.entries.map(({ log, msg }) => `${log} ${msg}`), manager.errors.map(({ message }) => message)];
  }
  const BOTH = ["lib:early size 4", "lib:late size 4"];

  test("reaches every debugger of version 3", () => {
    expect(capturing(debug3)).toEqual([BOTH, []]);
  });

  test("reaches the later debuggers of version 2, and says what would reach the others", () => {
    expect(capturing(debug2)).toEqual([[BOTH[1]], [expect.stringMatching(/version 2 of "debug".*DEBUG=\*/)]]);
  });

  test("reaches Express 4 if it is called before that is loaded", async () => {
    const project = createProject();
    project.link("express", join(ROOT, "node_modules/express4"));
    const { stdout } =
      await project.run(`import { createRequire } from "node:module"; import * as P from "patchlog";
      ${programWith('toConsole({ format: "{log} {msg}" })')} const require = createRequire(import.meta.url);
      P.captureDebug(createRequire(require.resolve("express"))("debug")); const app = require("express")();
      P.override("express:application=debug"); app.set("a", 1);`);
    expect(linesOf(stdout).at(-1)).toBe('express:application set "a" to 1');
  });

  test("reaches all of version 2 with DEBUG=*", () => {
    vi.stubEnv("DEBUG", "");
    onTestFinished(() => vi.unstubAllEnvs());
    debug2.enable("*");
    expect(capturing(debug2)).toEqual([BOTH, []]);
  });
});

const LISTEN = 'process.on("unhandledRejection", () => {});';
const SURVIVE = 'process.on("uncaughtException", () => {});';
const rethrow = (how = "throw reason") => `process.on("unhandledRejection", (reason) => { ${how}; });`;
const THREE = (reason) =>
  `const reason = ${reason}; Promise.reject(reason); Promise.reject(reason); await turn(); Promise.reject(reason);`;
const [REJECTION, UNCAUGHT] = ["unhandled rejection", "uncaught error"];

test.each([
  ...["throw", "strict", "warn"].flatMap((mode) =>
    ['"timeout"', "undefined", 'new Error("boom")'].map((reason) => [
      LISTEN + SURVIVE + THREE(reason),
      mode,
      Array(3).fill(REJECTION),
    ]),
  ),
  [SURVIVE + THREE('new Error("boom")'), "throw", Array(3).fill(REJECTION)],
  [
    `${rethrow()} ${SURVIVE} Promise.reject("a"); await turn(); Promise.reject("a");`,
    "throw",
    [REJECTION, REJECTION],
  ],
  [`${rethrow()} Promise.reject(new Error("boom"));`, "throw", [REJECTION]],
  [`${rethrow()} Promise.reject("timeout");`, "throw", [REJECTION]],
  [
    `${rethrow("setImmediate(() => { throw reason; })")} Promise.reject(new Error("boom"));`,
    "throw",
    [REJECTION],
  ],
  [
    `${rethrow('throw new Error("other")')} Promise.reject(new Error("boom"));`,
    "throw",
    [REJECTION, UNCAUGHT],
  ],
  [
    `${LISTEN} Promise.reject("a"); await turn(); setImmediate(() => { throw "a"; });`,
    "throw",
    [REJECTION, UNCAUGHT],
  ],
  ['Promise.reject(new Error("boom"));', "warn", [expect.stringContaining("boom")]],
])("captureCrashes logs each failure of %s once, in the mode %s", async (code, mode, messages) => {
  const { stdout } = await run(
    `import { captureCrashes } from "patchlog"; ${programWith('toConsole({ format: "json" })')} captureCrashes(); ${code}`,
    { flags: [`--unhandled-rejections=${mode}`] },
  );
  expect(parseLines(stdout).map(({ msg }) => msg)).toEqual(messages);
});

test.each([
  [
    "has error events",
    "const target = new EventTarget(); for (const name of ['addEventListener', 'removeEventListener']) globalThis[name] = target[name].bind(target);",
    3,
  ],
  ["has none", "const target = new EventTarget();", 0],
])("the container's set-up runs on an edge runtime that %s", async (_, runtime, count) => {
  const { stdout, stderr } = await run(
    `import { allowAttach, captureCrashes } from "patchlog"; import * as P from "patchlog"; ${runtime}
    P.appender("out", (entry) => console.log(entry.level, entry.msg)).connect("*");
    captureCrashes(); const undo = captureCrashes(); allowAttach()(); P.flushLogCache();
    const fire = (type, more) => target.dispatchEvent(Object.assign(new Event(type, { cancelable: true }), more)) || console.log("cancelled");
    const reason = new Error("boom");
    fire("unhandledrejection", { reason }); fire("error", { error: reason }); fire("unhandledrejection", { reason }); fire("error", { message: "Script error." });
    undo(); fire("error", { error: new Error("late") });`,
    { flags: ["--conditions=edge-light"] },
  );
  expect([linesOf(stdout), stderr]).toEqual([
    [REJECTION, REJECTION, UNCAUGHT].slice(0, count).map((msg) => `fatal ${msg}`),
    "",
  ]);
});
