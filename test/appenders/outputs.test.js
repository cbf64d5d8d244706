import { closeSync, existsSync, openSync } from "node:fs";
import { PassThrough } from "node:stream";
import { pathToFileURL } from "node:url";
import { describe, expect, test, vi } from "vitest";
import { toFile, toMemory, toStream } from "../../src/index.ts";
import { logTo } from "../support/files.js";
import { createProject, linesOf, parseLines, run } from "../support/project.js";

const format = "{msg}";

describe("toFile", () => {
  test("creates the folder, appends, and has written when the call returns", () => {
    const project = createProject();
    for (const path of [project.path("a/b/app.log"), pathToFileURL(project.path("a/b/app.log"))]) {
      logTo(toFile(path, { fsync: true })).log.info("hi", { pool: 4 });
    }
    expect(project.read("a/b/app.log")).toMatch(/^(\S+Z INFO {2}app hi pool=4\n){2}$/);
  });

  test("starts on a fresh line after one that was cut off", () => {
    const project = createProject({ "app.log": "half a li" });
    logTo(toFile(project.path("app.log"), { format })).log.info("whole");
    expect(project.read("app.log")).toBe("half a li\nwhole\n");
  });

  test("makes no file when an option is wrong", () => {
    const project = createProject();
    expect(() => toFile(project.path("app.log"), { fromat: "json" })).toThrow(/Did you mean "format"/);
    expect(existsSync(project.path("app.log"))).toBe(false);
  });

  test("buffered, writes at the end of the turn, at error and when full", async () => {
    const project = createProject();
    const { log } = logTo(toFile(project.path("app.log"), { format, buffer: { bytes: 20 } }));
    const lines = () => linesOf(project.read("app.log")).length;
    log.info("one");
    expect(lines()).toBe(0);
    await new Promise(setImmediate);
    expect(lines()).toBe(1);
    log.warn("two");
    log.error("three");
    expect(lines()).toBe(3);
    log.info("x".repeat(20));
    expect(lines()).toBe(4);
  });

  test("buffered with ms, writes when that time is up", async () => {
    const project = createProject();
    const { log } = logTo(toFile(project.path("app.log"), { format, buffer: { ms: 1000 } }));
    vi.useFakeTimers({ toFake: ["setTimeout"] });
    log.info("one");
    await new Promise(setImmediate);
    const before = project.read("app.log");
    vi.advanceTimersByTime(1000).useRealTimers();
    expect([before, project.read("app.log")]).toEqual(["", "one\n"]);
  });

  test.each([false, true])("a getter that logs tears no line (buffer: %s)", async (buffer) => {
    const project = createProject();
    const open = (name) => toFile(project.path(name), { format: "json", buffer });
    const { log, flush } = logTo(open("a.log"), open("b.log"));
    const nested = {
      get value() {
        log.error("inner");
        flush();
        return 1;
      },
    };
    log.info("first");
    log.info("outer", { nested });
    await flush();
    for (const name of ["a.log", "b.log"]) {
      const lines = parseLines(project.read(name));
      expect(lines.map(({ msg }) => msg).sort()).toEqual(["first", "inner", "outer"]);
      expect(lines.find(({ msg }) => msg === "outer").nested).toEqual({ value: 1 });
    }
  });
});

test("three appenders with one format have the entry formatted once", async () => {
  const project = createProject();
  const stream = new PassThrough();
  const counted = vi.fn((entry) => entry.msg);
  const { log, flush } = logTo(
    toFile(project.path("a.log"), { format: counted }),
    toStream(stream, { format: counted }),
    toFile(project.path("b.log"), { format: counted, buffer: true }),
  );
  for (const msg of ["one", "two"]) log.info(msg);
  await flush();
  expect(counted).toHaveBeenCalledTimes(2);
  expect([project.read("a.log"), String(stream.read()), project.read("b.log")]).toEqual(
    Array(3).fill("one\ntwo\n"),
  );
});

describe("toConsole", () => {
  const program = (options) => `import { appender, flushLogCache, getLog, toConsole } from "patchlog";
    appender("out", toConsole(${JSON.stringify(options)})).connect("*");
    flushLogCache();
    getLog("app").info("one");
    getLog("app").warn("two");`;

  test("sends all to stdout, or from a level to stderr", async () => {
    expect(await run(program({ format }))).toMatchObject({ stdout: "one\ntwo\n", stderr: "" });
    expect(await run(program({ format, stderr: "warn", buffer: true }))).toMatchObject({
      stdout: "one\n",
      stderr: "two\n",
    });
  });

  test("buffered, keeps the order of entries when both streams lead to one file", async () => {
    const project = createProject();
    const fd = openSync(project.path("both.log"), "a");
    const source = `${program({ format, stderr: "warn", buffer: true })}
    getLog("app").info("three");
    getLog("app").error("four");`;
    await project.run(source, { stdio: ["ignore", fd, fd] }).finally(() => closeSync(fd));
    expect(linesOf(project.read("both.log"))).toEqual(["one", "two", "three", "four"]);
  });

  test.each([
    [{}, false],
    [{ FORCE_COLOR: "1" }, true],
    [{ FORCE_COLOR: "0" }, false],
    [{ NO_COLOR: "1" }, false],
  ])("on a pipe with %j, colour is %s", async (env, colour) => {
    const { stdout } = await run(program({}), { env });
    expect(stdout).toContain("one");
    expect(stdout.includes("\x1b[")).toBe(colour);
  });
});

describe("toMemory", () => {
  test("keeps the latest entry even if it alone is larger than bytes", () => {
    const memory = toMemory({ bytes: "1KB" });
    const { log } = logTo(memory);
    log.info("small");
    log.info("large", { text: "x".repeat(5000) });
    expect(memory.entries().map(({ msg }) => msg)).toEqual(["large"]);
  });

  test("by a field that holds an object, dumps only the entries with an equal one", () => {
    const dumped = toMemory();
    const { log } = logTo(toMemory({ by: "job", dumpOn: { level: "error", to: dumped } }));
    log.info("mine", { job: { id: 1 } });
    log.info("another's", { job: { id: 2 } });
    log.error("failed", { job: { id: 1 } });
    expect(dumped.entries().map(({ msg }) => msg)).toEqual(["mine", "failed"]);
  });

  test("keeps the latest 1,000 entries, with their values at the call", () => {
    const memory = toMemory();
    const { log } = logTo(memory);
    const state = { n: 0 };
    for (; state.n < 1005; state.n++) log.info("m", { state });
    expect(memory.entries()).toHaveLength(1000);
    expect(memory.entries()[0].fields).toEqual({ state: { n: 5 } });
    memory.clear();
    expect(memory.entries()).toEqual([]);
  });
});

test("toMemory does not keep the strings that slices came from", async () => {
  const { stdout } = await run(
    `import * as P from "patchlog"; P.appender("m", P.toMemory()).connect("*"); P.flushLogCache();
    for (let n = 0; n < 100; n++) { const head = (n + "b".repeat(1e6)).slice(0, 40); P.getLog("app").info(head, { head }); }
    gc(); console.log(process.memoryUsage().heapUsed);`,
    { flags: ["--expose-gc"] },
  );
  expect(Number(stdout)).toBeLessThan(30e6);
});
