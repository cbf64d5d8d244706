import { once } from "node:events";
import { createServer } from "node:http";
import { transformSync } from "esbuild";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { toMemory } from "../../src/index.ts";
import { bareManager, collector, thrownBy, wiredManager } from "../support/manager.js";
import { createProject, parseLines } from "../support/project.js";

const tick = () => new Promise(setImmediate);

describe("withContext", () => {
  test("on a clash the call wins over with, that over the context, and that over setFields", () => {
    const { log, out, withContext, manipulateLogs } = wiredManager();
    const all = (keys, value) => Object.fromEntries([...keys].map((key) => [key, value]));
    manipulateLogs("*").setFields(all("abcde", "rule"));
    withContext(all("abcd", "outer"), () =>
      withContext(all("abc", "inner"), () => log.with(all("ab", "with")).info("m", { a: "call" })),
    );
    expect(out.entries[0].fields).toEqual({ a: "call", b: "with", c: "inner", d: "outer", e: "rule" });
  });

  test("200 overlapping requests each carry their own context", async () => {
    const { log, out, withContext } = wiredManager();
    const waiting = [];
    const handle = async ({ url }, response) => {
      log.info(url);
      // No request goes on until all have arrived.
      await new Promise((resume) => waiting.push(resume) === 200 && waiting.reverse().map((one) => one()));
      await tick();
      log.child("db").info(url);
      response.end();
    };
    const server = createServer((request, response) =>
      withContext({ url: request.url }, () => handle(request, response)),
    );
    onTestFinished(() => server.close().closeAllConnections());
    await once(server.listen(0, "127.0.0.1"), "listening");
    await Promise.all(
      Array.from({ length: 200 }, (_, n) => fetch(`http://127.0.0.1:${server.address().port}/${n}`)),
    );
    log.info("outside");
    expect(out.entries.pop().fields).toEqual({});
    expect(out.entries).toHaveLength(400);
    expect(out.entries.map(({ fields }) => fields.url)).toEqual(out.messages());
  });
});

describe("scope", () => {
  const trail = (out) => out.entries.map(({ msg, fields }) => `${fields.depth} ${msg}`);

  test("logs enter and exit with depth and duration, and returns the result", () => {
    const { log, out } = wiredManager();
    expect(log.scope("outer", () => log.child("db").scope("inner", () => 7))).toBe(7);
    expect(trail(out)).toEqual(["0 enter outer", "1 enter inner", "1 exit inner", "0 exit outer"]);
    const fields = { category: "scope", scope: "outer", depth: 0, duration: expect.any(Number) };
    expect(out.entries[3]).toMatchObject({ level: "debug", fields });
  });

  test("keeps depth apart for async scopes that overlap", async () => {
    const { log, out } = wiredManager();
    const work = (name) =>
      log.scope(name, () => tick().then(() => log.scope(`${name}.in`, async () => name)));
    expect(await Promise.all([work("a"), work("b")])).toEqual(["a", "b"]);
    expect(trail(out).filter((line) => line.includes("exit"))).toEqual([
      "1 exit a.in",
      "0 exit a",
      "1 exit b.in",
      "0 exit b",
    ]);
  });

  test("logs an error and throws it on", async () => {
    const { log, out } = wiredManager();
    const err = new Error("boom");
    const fail = () => {
      throw err;
    };
    expect(thrownBy(() => log.scope("sync", fail))).toBe(err);
    await expect(log.scope("async", async () => fail())).rejects.toBe(err);
    expect(out.entries.map(({ fields }) => fields.err)).toEqual([undefined, err, undefined, err]);
  });

  test("a promise with properties of its own keeps them", async () => {
    const { log, out } = wiredManager();
    const promise = Object.assign(Promise.resolve(7), { child: {} });
    expect(log.scope("s", () => promise)).toBe(promise);
    await promise;
    expect(trail(out)).toEqual(["0 enter s", "0 exit s"]);
  });

  test("only runs the function when debug is off", () => {
    const { log, out, manipulateLogs } = wiredManager();
    manipulateLogs("*").setLevel("info");
    expect([log.scope("s", () => 7), out.entries]).toEqual([7, []]);
  });
});

test("assert logs and throws, also when the log is off; check logs and returns the condition", () => {
  const { log, out, manipulateLogs } = wiredManager();
  log.assert(true, "fine");
  expect(thrownBy(() => log.assert(0, "broken", { a: 1 }))).toMatchObject({
    code: "ASSERTION_FAILED",
    message: "broken",
  });
  expect([log.check("yes", "fine"), log.check(null, "missing")]).toEqual(["yes", null]);
  manipulateLogs("*").disable();
  expect(() => log.assert(false, "silent")).toThrow("silent");
  expect(out.entries).toMatchObject([
    { level: "error", msg: "broken", fields: { a: 1 } },
    { level: "error", msg: "missing" },
  ]);
});

describe("the flight recorder", () => {
  const record = (options) => {
    const manager = bareManager();
    const memory = toMemory(options);
    manager.appender("recorder", memory, { level: "debug" }).connect("*");
    return { ...manager, memory, log: manager.getLog("app") };
  };

  test("a failed assertion brings out the history before it, once", () => {
    const to = collector();
    const { log } = record({ entries: 3, dumpOn: { level: "error", to } });
    for (const step of ["1", "2", "3"]) log.debug(step);
    expect(to.entries).toEqual([]);
    thrownBy(() => log.assert(false, "failed"));
    log.error("again");
    expect(to.messages()).toEqual(["2", "3", "failed", "again"]);
  });

  test("keeps the last bytes, and dumps on demand without forgetting", () => {
    const { log, memory } = record({ bytes: "10KB" });
    const to = collector();
    for (let n = 0; n < 50; n++) log.debug(`${n}`, { text: "x".repeat(3000) });
    memory.dump(to);
    expect(to.messages()).toEqual(["47", "48", "49"]);
    expect(memory.entries()).toHaveLength(3);
  });

  test("its target is flushed and closed with it, and its failures are reported", async () => {
    const to = { write: vi.fn(() => Promise.reject(new Error("boom"))), flush: vi.fn(), close: vi.fn() };
    const { log, shutdown, errors } = record({ dumpOn: { level: "error", to } });
    log.error("m");
    await shutdown();
    // Once at the call, and once when its async write has settled.
    expect([to.flush.mock.calls.length, to.close.mock.calls.length, errors.length]).toEqual([2, 1, 1]);
  });
});

describe("call sites", () => {
  const SOURCE = `import { appender, flushLogCache, getLog, manipulateLogs, toConsole } from "patchlog";
interface Erased {
  byTheCompiler: true;
}
const log = getLog("on");
function work(): void {
  log.info("method");
  log.with({}).at("info", "at");
  log.check(false, "check");
  getLog("off").info("none");
}
work();
appender("out", toConsole({ format: "json" })).connect("*");
manipulateLogs("on").captureSite();
flushLogCache();
work();
log.info("top level");
`;

  test("are source-mapped, for early entries too, and only where the final rules ask", async () => {
    const project = createProject({ "my app (1)/main.ts": SOURCE });
    const { code } = transformSync(SOURCE, { loader: "ts", sourcemap: "inline", sourcefile: "main.ts" });
    const { stdout } = await project.node([
      "--enable-source-maps",
      project.write("my app (1)/main.mjs", code),
    ]).done;
    const file = "my app (1)/main.ts";
    const inWork = (line, column) => ({ file, line, column, function: "work" });
    const sites = [inWork(7, 7), inWork(8, 16), inWork(9, 7), undefined];
    expect(parseLines(stdout).map(({ site }) => site)).toEqual([
      ...sites,
      ...sites,
      { file, line: 17, column: 5 },
    ]);
  });

  test("cost no stack capture where they are off", () => {
    const { log, out, manipulateLogs } = wiredManager();
    const capture = vi.spyOn(Error, "captureStackTrace");
    manipulateLogs("*").captureSite().captureSite(false);
    log.info("m");
    const calls = capture.mock.calls.length;
    capture.mockRestore();
    expect([calls, "site" in out.entries[0]]).toEqual([0, false]);
  });

  test("work with any Error.stackTraceLimit, and leave it alone", () => {
    const { log, out, manipulateLogs } = wiredManager();
    const limit = Error.stackTraceLimit;
    manipulateLogs("*").captureSite();
    Error.stackTraceLimit = 0;
    log.info("m");
    const after = Error.stackTraceLimit;
    Error.stackTraceLimit = limit;
    expect([after, out.entries[0].site.file]).toEqual([0, "test/log/tracing.test.js"]);
  });
});
