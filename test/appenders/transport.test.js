import { EventEmitter } from "node:events";
import { mkdirSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { Writable } from "node:stream";
import pino from "pino";
import pretty from "pino-pretty";
import roll from "pino-roll";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import winston from "winston";
import Rotating from "winston-daily-rotate-file";
import { redact, toStream, toTransport } from "../../src/index.ts";
import { logTo, numbered, programWith } from "../support/files.js";
import { bareManager } from "../support/manager.js";
import { serve } from "../support/network.js";
import { createProject, linesOf, parseLines } from "../support/project.js";

const LONG = { ms: 60_000 };
const { File, Http } = winston.transports;
const custom = (log, options) => new winston.Transport({ log, ...options });

function collecting(options) {
  const infos = [];
  return [custom((info, done) => done(null, infos.push(info)), options), infos];
}

const linesIn = (project) =>
  readdirSync(project.dir)
    .filter((name) => name.startsWith("app"))
    .flatMap((name) => linesOf(project.read(name)));
const numbersIn = (project) =>
  linesIn(project)
    .map((line) => Number(/n(\d+)/.exec(line)[1]))
    .sort((a, b) => a - b);

const inWorker = (target, options) => pino.transport({ target, options });
const prettily = (destination) => ({ destination, colorize: false, ignore: "pid,hostname,time" });

test.each([
  ["winston's File", (path) => new File({ filename: path })],
  ["winston's File, opened lazily", (path) => new File({ filename: path, lazy: true })],
  ["winston's File with a maxsize", (path) => new File({ filename: path, maxsize: 50_000 })],
  [
    "the same with a small one",
    (path) => new File({ filename: path, maxsize: 3000, tailable: true, maxFiles: 200 }),
  ],
  ["winston-daily-rotate-file", (path) => new Rotating({ filename: `${path}-%DATE%` })],
  ["the same with a maxSize", (path) => new Rotating({ filename: `${path}-%DATE%`, maxSize: "50k" })],
  ["pino-pretty in a worker", (path) => inWorker("pino-pretty", prettily(path))],
  ["pino-pretty's function", (path) => pretty(prettily(path))],
  ["pino-roll in a worker", (path) => inWorker("pino-roll", { file: path, size: "50k" })],
  ["the promise of pino-roll's function", (path) => roll({ file: path, size: "50k" })],
  ["pino.destination", (path) => pino.destination({ dest: path, sync: false, minLength: 4096 })],
  [
    "several targets",
    (path) =>
      pino.transport({
        targets: [
          { target: "pino/file", options: { destination: path } },
          { target: "pino/file", options: { destination: `${path}.errors` }, level: "error" },
        ],
      }),
  ],
])("%s has every entry once shutdown has resolved", async (_, make) => {
  const project = createProject();
  const { log, shutdown, stats, errors } = logTo(toTransport(make(project.path("app.log"))));
  for (const msg of numbered(3000, "n")) log.info(msg);
  expect([await shutdown(LONG), errors, stats().out0]).toEqual([
    true,
    [],
    { written: 3000, dropped: 0, errors: 0 },
  ]);
  const numbers = numbersIn(project);
  expect([numbers.length, numbers.every((number, index) => number === index)]).toEqual([3000, true]);
});

test.each([
  ["winston's File", (path) => new File({ filename: path })],
  ["pino-roll", (path) => roll({ file: path })],
  [
    "a destination that fills batches",
    (path) => pino.destination({ dest: path, sync: false, minLength: 4096 }),
  ],
])("a flush gets entries into the file of %s, in order, and leaves it open", async (_, make) => {
  const project = createProject();
  const { log, flush, shutdown } = logTo(toTransport(make(project.path("app.log"))));
  const messages = numbered(2002, "n");
  for (const part of [messages.slice(0, 2000), messages.slice(2000)]) {
    for (const msg of part) log.info(msg);
    expect(await flush(LONG)).toBe(true);
  }
  expect(linesIn(project).map((line) => /n\d+/.exec(line)[0])).toEqual(messages);
  await shutdown(LONG);
});

describe.each([
  'new winston.transports.File({ filename: "app.log" })',
  'new Rotating({ filename: "app-%DATE%.log" })',
  'pretty({ destination: "app.log" })',
  'roll({ file: "app.log" })',
  'pino.destination({ dest: "app.log", sync: false })',
])("without a shutdown, %s", (transport) => {
  async function runTo(end) {
    const project = createProject();
    for (const name of ["winston", "winston-daily-rotate-file", "pino", "pino-pretty", "pino-roll"])
      project.link(name);
    const { stderr, code } =
      await project.run(`import winston from "winston"; import Rotating from "winston-daily-rotate-file";
      import pino from "pino"; import pretty from "pino-pretty"; import roll from "pino-roll"; import { toTransport } from "patchlog";
      ${programWith(`toTransport(${transport})`)} onError(() => {}); log.info("n0"); await flush({ ms: 60_000 });
      process.on("exit", () => say(stats().out.dropped)); for (let n = 1; n < 1000; n++) log.info("n" + n); ${end}`);
    return { code, dropped: Number(stderr), arrived: linesIn(project).length };
  }

  test("has every entry at a normal end", async () => {
    expect(await runTo("")).toEqual({ code: 0, dropped: 0, arrived: 1000 });
  });

  test("loses none uncounted at process.exit()", async () => {
    const { code, dropped, arrived } = await runTo("process.exit();");
    expect([code, arrived + dropped >= 1000], `${arrived} arrived, ${dropped} dropped`).toEqual([0, true]);
  });
});

describe("a winston transport", () => {
  test("gets winston's object after the modifiers, with values as they were at the call", () => {
    const [transport, infos] = collecting();
    const { log, modifier } = logTo(toTransport(transport));
    modifier("secrets", redact()).connect("*");
    const user = { id: 7, password: "plain" };
    log.warn("saved", { user, message: "own", exception: true, err: new RangeError("boom") });
    user.id = 8;
    const [info] = infos;
    const line = {
      timestamp: expect.stringMatching(/^\d{4}-.*Z$/),
      level: "warn",
      logger: "app",
      message: "saved",
      user: { id: 7, password: "[Redacted]" },
      _message: "own",
      _exception: true,
    };
    expect(info).toMatchObject({ ...line, [Symbol.for("level")]: "warn", err: expect.any(Error) });
    expect(info.stack).toMatch(/^RangeError: boom\n/);
    expect(JSON.parse(info[Symbol.for("message")])).toMatchObject({ ...line, err: { message: "boom" } });
  });

  test.each([
    [undefined, "silly debug verbose info info warn warn error error"],
    ["warn", "warn warn error error"],
    ["notice", "notice warning warning error crit"],
  ])("with the level %s gets names that winston knows", (level, names) => {
    const { combine, colorize, printf } = winston.format;
    const [transport, infos] = collecting({
      level,
      format: combine(
        colorize(),
        printf(({ message }) => message),
      ),
    });
    const { appender, getLog, defineLevel, errors } = bareManager();
    defineLevel("verbose", 25);
    defineLevel("audit", 45);
    winston.addColors(winston.config.syslog.colors);
    appender("out", toTransport(transport), { level: "trace" }).connect("*");
    for (const name of "trace debug verbose info notice warn audit error fatal".split(" "))
      getLog("app").at(name, "m");
    expect([infos.map((info) => info[Symbol.for("level")]).join(" "), errors]).toEqual([names, []]);
  });

  test("made for winston 2 gets its four arguments", () => {
    const calls = [];
    const transport = Object.assign(new EventEmitter(), {
      level: "warn",
      log: (level, msg, meta, _done) => calls.push([level, msg, meta.id]),
    });
    const { log } = logTo(toTransport(transport));
    log.info("no");
    log.error("yes", { id: 7 });
    expect(calls).toEqual([["error", "yes", 7]]);
  });

  test.each([
    ["calls back with an error", (_, done) => done(new Error("refused"))],
    ["does so later", (_, done) => setImmediate(done, new Error("refused"))],
    ["emits an error and calls back", (self, done) => done(null, self.emit("error", new Error("refused")))],
    [
      "emits one later and never calls back",
      (self) => setImmediate(() => self.emit("error", new Error("refused"))),
    ],
    ["throws", () => JSON.parse("refused")],
  ])("that %s costs that entry alone", async (_, failing) => {
    const got = [];
    const transport = custom(function ({ message }, done) {
      if (message === "b") failing(this, done);
      else done(null, got.push(message));
    });
    const { log, flush, stats, errors } = logTo(toTransport(transport));
    for (const msg of "abc") log.info(msg);
    await flush(LONG);
    log.info("d");
    expect(got.filter((msg) => msg.length === 1)).toEqual(["a", "c", "d"]);
    expect([stats().out0, errors[0].code]).toEqual([{ written: 3, dropped: 1, errors: 1 }, "OUTPUT_FAILED"]);
  });

  test("that never calls back gets a few entries, and the queue stays bounded", async () => {
    const log = vi.fn();
    const manager = logTo(toTransport(custom((info, done) => log(info, done))));
    for (let n = 0; n < 400; n++) manager.log.info("x".repeat(100_000));
    expect([log.mock.calls.length, manager.stats().out0.queued < 200]).toEqual([16, true]);
    expect(await manager.shutdown({ ms: 1 })).toBe(false);
    await vi.waitFor(() => expect(manager.stats().out0).toMatchObject({ written: 0, dropped: 400 }));
  });

  test("over HTTP delivers, and its warnings are reported", async () => {
    const bodies = [];
    const url = await serve(
      createServer(async (request, response) => {
        bodies.push(JSON.parse(Buffer.concat(await request.toArray())));
        response.writeHead(bodies.at(-1).message === "refused" ? 500 : 200).end();
      }),
    );
    const { log, errors } = logTo(toTransport(new Http({ host: "127.0.0.1", port: new URL(url).port })));
    for (const msg of [...numbered(40), "refused"]) log.info(msg);
    await vi.waitUntil(() => bodies.length === 41 && errors.length > 0, { timeout: 30_000 });
    expect(errors[0].message).toMatch(/Status Code: 500/);
  });
});

test.each([
  ["winston's File on a full disk", () => new File({ filename: "/dev/full" }), /ENOSPC/],
  ["winston's File on a folder", (path) => new File({ filename: path }), /EISDIR/],
  [
    "winston-daily-rotate-file on a folder",
    (path) => new Rotating({ filename: path, datePattern: "[x]" }),
    /EISDIR/,
  ],
  ["a destination on a full disk", () => pino.destination({ dest: "/dev/full", sync: false }), /ENOSPC/],
  ["a worker that cannot open its file", (path) => inWorker("pino/file", { destination: path }), /EISDIR/],
  ["a worker on a full disk", () => inWorker("pino/file", { destination: "/dev/full" }), /ENOSPC/],
  ["a promise that is rejected", () => roll({}), /file/],
  ["a promise of something else", () => Promise.resolve(7), /must be a pino transport/],
  ["a stream that fails", () => new Writable({ write: (_, __, done) => done(new Error("gone")) }), /gone/],
])("with %s, every entry is counted and the cause is reported", async (_, make, cause) => {
  const project = createProject();
  for (const name of ["folder", "folder.x"]) mkdirSync(project.path(name));
  const { log, flush, shutdown, stats, errors } = logTo(toTransport(make(project.path("folder"))));
  for (const count of [1000, 5]) {
    for (const msg of numbered(count)) log.info(msg);
    expect(await flush(LONG)).toBe(false);
  }
  expect(await shutdown({ ms: 500 })).toBe(false);
  expect(stats().out0).toMatchObject({ written: 0, dropped: 1005 });
  expect(errors[0].message).toMatch(cause);
});

test("pino's multistream sends each line where its level belongs", () => {
  const lines = { all: [], errors: [] };
  const to = (name, level) => ({
    level,
    stream: { write: (line) => lines[name].push(JSON.parse(line).msg) },
  });
  const { log } = logTo(toTransport(pino.multistream([to("all", "info"), to("errors", "error")])));
  log.info("a");
  log.error("b");
  expect(lines).toEqual({ all: ["a", "b"], errors: ["b"] });
});

describe("a pino transport in a worker", () => {
  /** Runs a program whose output is a transport with this body, which has `save(value)`. */
  async function runWith(body, code, { options = "", output = "toTransport(transport)" } = {}) {
    const project = createProject({
      "saved.log": "",
      "target.mjs": `import fs from "node:fs"; import build from "pino-abstract-transport";
        const save = (value) => fs.appendFileSync("saved.log", JSON.stringify(value) + "\\n");
        export default () => build(async (source) => { ${body} }, { expectPinoConfig: true, ${options} });`,
    });
    for (const name of ["pino", "pino-abstract-transport"]) project.link(name);
    const result =
      await project.run(`import pino from "pino"; import { toStream, toTransport } from "patchlog";
      const transport = pino.transport({ target: ${JSON.stringify(project.path("target.mjs"))} });
      ${programWith(output)} ${code}`);
    return { ...result, saved: parseLines(project.read("saved.log")) };
  }
  const SAVE_ALL =
    "for await (const line of source) save([source.levels.labels[line.level], line[source.messageKey]]);";
  const HUNDRED = "for (let n = 0; n < 100; n++) log.notice(String(n));";

  test.each([
    ["a normal end", ""],
    ["process.exit()", "process.exit();"],
    ["shutdown()", "await shutdown({ ms: 60_000 });"],
  ])("is told pino's configuration, and has every entry after %s", async (_, end) => {
    const { saved, stderr, code } = await runWith(SAVE_ALL, HUNDRED + end);
    expect([saved, stderr, code]).toEqual([numbered(100).map((msg) => ["notice", msg]), "", 0]);
  });

  test("gets more than its shared memory holds before process.exit()", async () => {
    const { saved, stderr } = await runWith(
      "for await (const line of source) save(line.n);",
      'for (let n = 0; n < 100; n++) log.info("x".repeat(100_000), { n }); process.exit();',
    );
    expect([saved.length, stderr]).toEqual([100, ""]);
  });

  test("that gets no entry lets the process end", async () => {
    expect(await runWith(SAVE_ALL, "")).toMatchObject({ code: 0, stderr: "" });
  });

  test("is closed without blocking: its last request is answered by this same thread", async () => {
    const { saved, stderr } = await runWith(
      "for await (const { url } of source) globalThis.url = url;",
      `import { createServer } from "node:http"; import { once } from "node:events";
      const server = createServer((_, response) => response.end("answered")).listen(0, "127.0.0.1"); await once(server, "listening");
      log.info("m", { url: "http://127.0.0.1:" + server.address().port }); await flush({ ms: 60_000 });
      await appender("out").erase(); server.close(); server.closeAllConnections();`,
      { options: "async close() { save(await (await fetch(globalThis.url)).text()); }" },
    );
    expect([saved, stderr]).toEqual([["answered"], ""]);
  });

  test("that throws is reported, its entries are counted, and the application goes on", async () => {
    const { stderr, code } = await runWith(
      'for await (const _ of source) throw new Error("no quota");',
      `onError((error) => say(error.message)); ${HUNDRED} await flush({ ms: 60_000 }); log.info("later"); say(stats().out.dropped);`,
    );
    expect([parseLines(stderr), code]).toEqual([
      [expect.stringMatching(/^The appender "out" failed/), 101],
      0,
    ]);
  });

  test.each([
    ["reads nothing", "await new Promise(() => {});", ""],
    ["never closes", SAVE_ALL, "close: () => new Promise(() => {})"],
  ])("that %s holds up neither shutdown nor the end of the process", async (_, body, options) => {
    const { stdout, code } = await runWith(
      body,
      `import { once } from "node:events"; await once(transport, "ready");
      for (let n = 0; n < 20_000; n++) log.info("m"); console.log(await shutdown({ ms: 300 }));`,
      { options },
    );
    expect([stdout, code]).toEqual(["false\n", 0]);
  });

  test("is also fed by a toStream that writes pino's lines", async () => {
    const { saved, code } = await runWith(SAVE_ALL, HUNDRED, {
      output: 'toStream(transport, { format: "pino" })',
    });
    expect([saved.length, code]).toEqual([100, 0]);
  });
});

test("a transport is ended with its last appender, also in a configuration, and takes nothing after that", async () => {
  const close = vi.fn();
  const [transport, infos] = collecting({ close });
  const { appender, configure, getLog, errors } = bareManager();
  const config = { appenders: { a: { type: "transport", transport } }, rules: [{ logs: "a", connect: "a" }] };
  configure(config);
  configure(config);
  await appender("b", toTransport(transport)).erase();
  getLog("a").info("m");
  expect([infos.length, close.mock.calls.length]).toEqual([1, 0]);
  await appender("a").erase();
  appender("c", toTransport(transport)).connect("*");
  getLog("a").info("m");
  expect([infos.length, close.mock.calls.length]).toEqual([1, 1]);
  expect(errors[0].message).toMatch(/has been closed/);
});

test.each([
  [() => bareManager().appender("a", new winston.transports.Console()), /Wrap it: toTransport/],
  [() => toStream(new winston.transports.Console()), /winston transport.*toTransport/],
  [() => toStream(new winston.transports.Console(), { format: "json" }), /toTransport/],
  [() => toStream(pretty({ destination: new Writable() })), /pino transport.*toTransport/],
  [() => toTransport(winston.createLogger()), /each of its transports/],
  [() => toTransport(pino({}, new Writable())), /must be a winston transport, or/],
  [() => toTransport(pretty), /got a function/],
  [() => toTransport(custom(() => {}, { level: "audit" })), /"audit".*give the appender a level/],
])("what cannot be fed is refused: %s", (make, message) => {
  expect(make).toThrow(message);
});

test("a program's own type named transport wins over the built-in one", () => {
  const { configure, defineType, getLog } = bareManager();
  const write = vi.fn();
  defineType("transport", () => write);
  configure({ appenders: { a: { type: "transport", url: "x" } }, rules: [{ logs: "*", connect: "a" }] });
  getLog("app").info("m");
  expect(write).toHaveBeenCalledOnce();
});

test.each([true, false])(
  "a crash ends the process though a destination's disk is full, with sync: %s",
  async (sync) => {
    const project = createProject();
    project.link("pino");
    const { code, stderr } =
      await project.run(`import pino from "pino"; import { toTransport } from "patchlog";
    ${programWith(`toTransport(pino.destination({ dest: "/dev/full", sync: ${sync} }))`)}
    (await import("patchlog")).onError(() => setImmediate(() => { throw new Error("crash"); }));
    log.info("m");`);
    expect([code, stderr]).toEqual([1, expect.stringContaining("Error: crash")]);
  },
);

test("a callback that never comes costs its entry, and does not stop the transport", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  const transport = custom(({ message }, done) => message === "0" || queueMicrotask(done));
  const { log, stats, errors } = logTo(toTransport(transport));
  for (let n = 0; n < 40; n++) log.info(`${n}`);
  await vi.advanceTimersByTimeAsync(60_000);
  expect([stats().out0, errors[0].message]).toEqual([
    { written: 39, dropped: 1, errors: 1 },
    expect.stringContaining("has not confirmed an entry"),
  ]);
});

test("what a winston transport logs while it sends is not sent, and has no request's fields", async () => {
  const project = createProject();
  project.link("winston");
  const { stdout } = await project.run(`import winston from "winston"; import * as P from "patchlog";
    const send = async ({ message }, done) => {
      await new Promise(setImmediate);
      P.getLog("fetch").info("posted " + message);
      done();
    };
    P.appender("vendor", P.toTransport(new winston.Transport({ log: send }))).connect("*");
    P.appender("out", P.toConsole({ format: "{msg} {fields}" })).connect("fetch");
    P.flushLogCache();
    P.withContext({ request_id: "r1" }, () => P.getLog("app").info("one"));
    await P.flush();
    console.log(JSON.stringify(P.stats().vendor));`);
  expect(linesOf(stdout).map((line) => line.trim())).toEqual([
    "posted one",
    '{"written":1,"dropped":1,"errors":0}',
  ]);
});
