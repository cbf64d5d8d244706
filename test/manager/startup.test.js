import { cpSync, statSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { bareManager, collector, wiredManager } from "../support/manager.js";
import { createProject, linesOf, parseLines, ROOT, run } from "../support/project.js";

describe("the cache", () => {
  afterEach(() => vi.useRealTimers());

  test("keeps every level, unless a level or off rule is already given", () => {
    const { getLog, appender, manipulateLogs, flushLogCache } = bareManager({ cache: true });
    const out = collector();
    manipulateLogs("gated").setLevel("warn");
    manipulateLogs("off").disable();
    for (const name of ["open", "gated", "off"]) getLog(name).trace(name);
    appender("out", out).connect("*");
    manipulateLogs("*").setLevel("trace").enable();
    expect(out.entries).toEqual([]);
    flushLogCache();
    flushLogCache();
    expect(out.messages()).toEqual(["open"]);
  });

  test("runs lazy arguments at the call, and filters and modifiers at replay", () => {
    const { log, out, filter, modifier, flushLogCache } = wiredManager({ cache: true });
    let state = "early";
    log.info("m", () => ({ state }));
    state = "late";
    filter("sees no lazy fields", ({ fields }) => !("state" in fields)).connect("*");
    modifier("m", (entry) => ({ ...entry, msg: state })).connect("*");
    flushLogCache();
    expect(out.entries).toMatchObject([{ msg: "late", fields: { state: "early" } }]);
  });

  test("reports a modifier or filter that was never connected", () => {
    const { modifier, filter, flushLogCache, errors } = bareManager({ cache: true });
    modifier("secrets", () => {});
    filter("used", () => true)
      .connect("*")
      .disconnect("*");
    flushLogCache();
    expect(errors).toMatchObject([
      { code: "NEVER_CONNECTED", message: expect.stringContaining('modifier "secrets"') },
    ]);
    expect(errors[0].message).not.toContain("used");
  });

  test.each([
    ["no appender has a rule", () => {}, 1],
    ["another has one", (other) => other.connect("x"), 0],
    ["silence is meant", (other) => other.disconnect("*"), 0],
  ])("reports an unconnected appender only if that looks forgotten: %s", (_, wire, count) => {
    const { appender, flushLogCache, errors } = bareManager({ cache: true });
    appender("display", () => {});
    wire(appender("other", () => {}));
    flushLogCache();
    const report = {
      code: "NEVER_CONNECTED",
      message: expect.stringContaining('appender("display").connect'),
    };
    expect(errors).toMatchObject(Array(count).fill(report));
  });

  test("holds nothing that a search for open handles would find", async () => {
    const { stdout } = await createProject().run(`import { createHook } from "node:async_hooks";
      import { getLog } from "patchlog";
      const held = [];
      createHook({ init: (_, type, __, resource) => held.push([type, resource]) }).enable();
      getLog("app").debug("early");
      console.log(held.map(([type, resource]) => type + " " + resource.hasRef?.()).sort().join());`);
    expect(stdout).toBe("Timeout false,patchlog false\n");
  });

  test("is released at about 16 MiB", () => {
    const { log, out } = wiredManager({ cache: true });
    let calls = 0;
    for (; out.entries.length === 0; calls++) log.info("m", { text: "x".repeat(512 * 1024) });
    expect([calls, out.entries.length]).toEqual([32, 32]);
  });

  test("loses nothing when a lazy argument fills it", () => {
    const { log, out, setStartup } = wiredManager({ cache: true });
    setStartup({ entries: 2 });
    log.info(() => [1, 2, 3].map((n) => log.info(`inner ${n}`)) && "outer");
    expect(out.messages()).toEqual(["inner 1", "inner 2", "inner 3", "outer"]);
  });

  test.each([
    ["5 s without a connect", undefined, [], 5000],
    ["1 s after the last connect", undefined, [100, 900], 1000],
    ["the time from setStartup", 300, [], 300],
    ["that time after a connect too", 3000, [2000], 3000],
  ])("waits %s", (_, ms, connects, wait) => {
    vi.useFakeTimers();
    const { getLog, appender, setStartup, fallback } = bareManager({ cache: true });
    getLog("early").info("m");
    setStartup({ ms });
    for (const delay of connects) {
      vi.advanceTimersByTime(delay);
      appender("a", collector()).connect("other");
    }
    vi.advanceTimersByTime(wait - 1);
    expect(fallback.entries).toEqual([]);
    vi.advanceTimersByTime(1);
    expect(fallback.messages()).toEqual([expect.stringMatching(/in time.*flushLogCache\(\)/), "m"]);
  });

  test("after a release the fallback takes info and above, until startup ends", async () => {
    const { getLog, flush, flushLogCache, fallback } = bareManager({ cache: true });
    const log = getLog("a");
    log.debug("too low");
    await flush();
    log.info("released");
    flushLogCache();
    log.info("ended");
    expect(fallback.messages()).toEqual([expect.stringContaining("flush() was called"), "released"]);
  });
});

describe("in a real process, each early entry appears once, in order, with its time and values", () => {
  // The clock and the logged object both change after each call.
  const early = (count) => `import * as patchlog from "patchlog";
    const { appender, flushLogCache, getLog, setStartup, shutdown, toConsole } = patchlog;
    const state = { nested: { n: 0 } };
    const realNow = Date.now;
    const connect = () => appender("out", toConsole({ format: "json", buffer: true })).connect("app.*");
    const logEarly = () => {
      for (let n = 0; n < ${count}; n++) {
        Date.now = () => n;
        state.nested.n = n;
        getLog("app.early").info("entry", state);
      }
      Date.now = realNow;
      state.nested.n = "changed";
    };`;
  const times = (count) => Array.from({ length: count }, (_, n) => [new Date(n).toISOString(), n]);
  const asJson = (text) => parseLines(text).map(({ time, nested }) => [time, nested.n]);
  const asText = (text) =>
    [...text.matchAll(/^(\S+) INFO {2}app\.early entry nested=\{"n":(.*)\}$/gm)].map(([, time, n]) => [
      time,
      +n,
    ]);
  const notes = (text) => linesOf(text).filter((line) => line.includes("Call flushLogCache() once"));
  const untilTimer = "setStartup({ ms: 10 }); await new Promise((done) => setTimeout(done, 50));";
  const kill = 'process.kill(process.pid, "SIGKILL");';

  const ENDINGS = [
    ["no flush", "", 0],
    ["process.exit", "process.exit(3);", 3],
    ["an uncaught error", 'throw new Error("crash");', 1],
    ["an unhandled rejection", 'Promise.reject(new Error("crash"));', 1],
    ["set-up that throws", 'appender("nope");', 1],
    ["an exit handler that exits", 'process.on("exit", () => process.exit(4));', 4],
  ];

  test("after a flush", async () => {
    const { stdout, stderr } = await run(`${early(3)} logEarly(); connect(); flushLogCache();`);
    expect([asJson(stdout), stderr]).toEqual([times(3), ""]);
  });

  test.each(ENDINGS)("after %s, through the rules", async (_, ending, expectedCode) => {
    const { stdout, stderr, code } = await run(`${early(3)} logEarly(); connect(); ${ending}`);
    expect([asJson(stdout), asText(stderr), notes(stderr), code]).toEqual([times(3), [], [], expectedCode]);
  });

  test.each(ENDINGS)("after %s, in the fallback log", async (_, ending, expectedCode) => {
    const { stderr, code } = await run(`${early(3)} logEarly(); ${ending}`);
    expect([asText(stderr), notes(stderr).length, code]).toEqual([times(3), 1, expectedCode]);
  });

  test.each(["", "await shutdown();"])(
    "after set-up that throws halfway, with finally { %s }",
    async (cleanUp) => {
      const { stdout, stderr, code } = await run(`${early(3)} logEarly(); getLog("lib").info("unclaimed");
      try { connect(); appender("file", patchlog.toFile(".")).connect("lib"); flushLogCache(); } finally { ${cleanUp} }`);
      expect([asJson(stdout), asText(stderr), code]).toEqual([times(3), [], 1]);
      expect(stderr.match(/INFO {2}lib unclaimed/g)).toHaveLength(1);
    },
  );

  test("after the cache overflows", async () => {
    const { stderr } = await run(`${early(10_500)} logEarly(); ${kill}`);
    expect(asText(stderr)).toEqual(times(10_500));
    expect(notes(stderr)).toEqual([expect.stringContaining("it was full")]);
  });

  test("after the timer", async () => {
    const { stderr, signal } = await run(`${early(3)} logEarly(); ${untilTimer} ${kill}`);
    expect([asText(stderr), notes(stderr).length, signal]).toEqual([times(3), 1, "SIGKILL"]);
  });

  test("when the first entry is made in an exit handler", async () => {
    const { stderr } = await run(`${early(3)} process.on("exit", logEarly);`);
    expect(asText(stderr)).toEqual(times(3));
  });

  test("when an output ends the process in the middle of the replay", async () => {
    const { stdout } = await run(`${early(3)} logEarly(); connect();
      let calls = 0;
      appender("exits", () => ++calls === 1 && process.exit()).connect("*");
      flushLogCache();`);
    expect(asJson(stdout)).toEqual(times(3));
  });

  test("after kill -9, in the startup file, which only its owner can read", async () => {
    const project = createProject({
      "startup.log": "",
      "library.mjs":
        'import { getLog } from "patchlog/log"; getLog("lib").debug("before patchlog was loaded");',
    });
    await project.run(`import "./library.mjs"; ${early(3)} logEarly(); ${kill}`, {
      env: { PATCHLOG_STARTUP_LOG: "startup.log" },
    });
    const [first, ...rest] = linesOf(project.read("startup.log"));
    expect(JSON.parse(first).msg).toBe("before patchlog was loaded");
    expect(asJson(rest.join("\n"))).toEqual(times(3));
    expect(statSync(project.path("startup.log")).mode & 0o777).toBe(0o600);
  });

  test("a startup file that cannot be opened is reported, and costs nothing", async () => {
    const { stdout, stderr } = await run(`${early(3)} logEarly(); connect(); flushLogCache();`, {
      env: { PATCHLOG_STARTUP_LOG: "." },
    });
    expect(asJson(stdout)).toEqual(times(3));
    expect(stderr).toMatch(/PATCHLOG_STARTUP_LOG.*EISDIR/);
  });
});

test("the timer does not keep the process alive", async () => {
  const { stderr } = await run(`import { getLog, setStartup } from "patchlog";
    setStartup({ ms: Infinity });
    getLog("a").info("m");`);
  expect(stderr).toContain("the process is ending");
});

describe("with only patchlog/log loaded", () => {
  test("the release prints warn and above, and so do later calls", async () => {
    const { stdout, stderr } = await run(`import { getLog } from "patchlog/log";
      const log = getLog("lib");
      log.info("quiet");
      log.warn("100%s\\n\\x1b[2J", { big: 1n, set: new Set([NaN]) });
      process.on("exit", () => { log.info("quiet"); log.error(new RangeError("late")); });`);
    expect(stdout).toBe("");
    expect(linesOf(stderr).map((line) => line.slice(25))).toEqual([
      'WARN lib 100%s\\n\\u001b[2J {"big":"1","set":["NaN"]}',
      expect.stringMatching(
        /^ERROR lib late \{"err":\{"name":"RangeError","message":"late","stack":"RangeError/,
      ),
    ]);
  });

  test("patchlog takes over when it is loaded after the release", async () => {
    const { stdout, stderr } = await run(`import { getLog } from "patchlog/log";
      const log = getLog("lib");
      for (let n = 0; n < 10_000; n++) log.debug("filler");
      const { appender, toConsole } = await import("patchlog");
      appender("out", toConsole({ format: "{msg}" })).connect("*");
      log.info("routed");`);
    expect([stdout, stderr]).toEqual(["routed\n", ""]);
  });
});

test("the ESM copy, the CJS copy and a second installed copy share one default manager", async () => {
  const project = createProject({
    "node_modules/library/index.js": `require("patchlog/log").getLog("library").info("early");
      module.exports = require("patchlog");`,
  });
  for (const name of ["dist", "package.json"]) {
    cpSync(join(ROOT, name), project.path("node_modules/library/node_modules/patchlog", name), {
      recursive: true,
    });
  }
  const { stdout, stderr } = await project.run(`import second from "library";
    import { createRequire } from "node:module";
    import * as esm from "patchlog";
    const cjs = createRequire(import.meta.url)("patchlog");
    const copies = [esm, cjs, second];
    copies.forEach((copy, n) => copy.getLog("copy").info("from " + n));
    cjs.appender("out", esm.toConsole({ format: "{log} {msg}" }));
    esm.modifier("stop", (entry) => (entry.msg === "stopped" ? cjs.STOP : undefined)).connect("*");
    second.manipulateLogs("*").connectAppender("out");
    esm.flushLogCache();
    cjs.getLog("copy").info("stopped");
    try { cjs.appender("nope"); } catch (error) { console.log(copies.map((copy) => error instanceof copy.PatchlogError).join()); }
    console.log(new Set(copies.map((copy) => copy.toFile)).size);`);
  expect(linesOf(stdout)).toEqual([
    "library early",
    "copy from 0",
    "copy from 1",
    "copy from 2",
    "true,true,true",
    "3",
  ]);
  expect(stderr).toBe("");
});
