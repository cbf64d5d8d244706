import { describe, expect, test } from "vitest";
import { bareManager, collector, thrownBy, wiredManager } from "../support/manager.js";
import { linesOf, run } from "../support/project.js";

function recording(events, name) {
  return {
    write: (entry) => events.push(`${name} ${entry.msg}`),
    flush: () => events.push(`${name} flush`),
    close: () => events.push(`${name} close`),
  };
}

const never = () => new Promise(() => {});

describe("life cycle", () => {
  test("registering a name again keeps its rules and counts, and closes the old output after the switch", () => {
    const { log, appender, stats } = wiredManager();
    const events = [];
    appender("a", { ...recording(events, "old"), close: () => log.info("closing") }).connect("*");
    log.info("one");
    appender("a", recording(events, "new"));
    expect(events).toEqual(["old one", "old flush", "new closing"]);
    expect(stats().a.written).toBe(2);
  });

  test("erase disconnects, flushes, closes and unregisters", () => {
    const { getLog, appender, modifier, fallback } = bareManager();
    const events = [];
    const handle = appender("a", recording(events, "a")).connect("*");
    handle.erase();
    getLog("x").error("after");
    expect([events, fallback.entries]).toEqual([["a flush", "a close"], []]);
    expect(thrownBy(() => handle.connect("*")).code).toBe("UNKNOWN_NAME");
    expect(modifier("a", () => {}).rules()).toEqual([]);
  });

  test("erase waits for async writes before it closes", async () => {
    const { log, appender } = wiredManager();
    const events = [];
    const write = () => new Promise(setImmediate).then(() => events.push("written"));
    const handle = appender("a", { write, close: async () => events.push("closed") }).connect("*");
    log.info("m");
    await handle.erase();
    expect(events).toEqual(["written", "closed"]);
  });

  test("a shared output is closed when its last appender goes", () => {
    const { appender } = bareManager();
    const events = [];
    const output = recording(events, "shared");
    const handles = [appender("a", output), appender("b", output), appender("b", output, { level: "warn" })];
    handles[0].erase();
    expect(events).toEqual([]);
    handles[1].erase();
    expect(events).toEqual(["shared flush", "shared close"]);
  });
});

describe("a failing output", () => {
  test("stops no other, and is counted and reported", async () => {
    const { getLog, appender, errors, stats, flush } = bareManager();
    const [cause, last] = [new Error("boom"), collector()];
    appender("throws", () => {
      throw cause;
    }).connect("*");
    appender("rejects", () => Promise.reject(cause)).connect("*");
    appender("last", last).connect("*");
    getLog("a").info("m");
    expect(await flush()).toBe(false);
    const failed = { written: 0, dropped: 1, errors: 1 };
    expect(stats()).toEqual({ throws: failed, rejects: failed, last: { written: 1, dropped: 0, errors: 0 } });
    expect(errors).toMatchObject([
      { code: "OUTPUT_FAILED", cause, message: 'The appender "throws" failed: boom' },
      { code: "OUTPUT_FAILED", cause },
    ]);
  });

  test("goes to stderr by default, at most once a second and counted", async () => {
    const { stderr, code } = await run(`import { appender, flushLogCache, getLog } from "patchlog";
      appender("bad", () => { throw new Error("line one\\nline two"); }).connect("*");
      flushLogCache();
      for (let n = 0; n < 100; n++) getLog("a").info("m");`);
    const message = 'patchlog: The appender "bad" failed: line one\\nline two';
    expect(linesOf(stderr)).toEqual([message, `${message} (and 98 more since the last report)`]);
    expect(code).toBe(0);
  });

  test("cannot start a loop through a listener that logs, throws or rejects", async () => {
    const { stdout, stderr, code } =
      await run(`import { appender, flushLogCache, getLog, onError } from "patchlog";
      appender("bad", () => { throw new Error("boom"); }).connect("*");
      flushLogCache();
      onError((error) => { console.log("heard"); getLog("a").error(error); throw new Error("worse"); });
      onError(async () => { throw new Error("worst"); });
      getLog("a").info("m");`);
    expect([stdout, code]).toEqual(["heard\n", 0]);
    expect(stderr).toContain("boom");
  });
});

describe("flush and shutdown", () => {
  test("wait for async writes", async () => {
    const { log, appender, flush } = wiredManager();
    const written = [];
    appender("slow", (entry) => new Promise(setImmediate).then(() => written.push(entry.msg))).connect("*");
    log.info("m");
    expect([await flush(), written]).toEqual([true, ["m"]]);
  });

  test("a later write that ends first does not stand in for the one that a flush waits for", async () => {
    const { log, appender, flush } = wiredManager();
    const [events, finish] = [[], {}];
    const write = ({ msg }) =>
      new Promise((resolve) => {
        finish[msg] = resolve;
      }).then(() => events.push(msg));
    appender("slow", write).connect("*");
    log.info("earlier");
    const flushed = flush({ ms: 60_000 }).then((ok) => events.push(`flushed ${ok}`));
    log.info("later");
    finish.later();
    await new Promise(setImmediate);
    finish.earlier();
    await flushed;
    expect(events).toEqual(["later", "earlier", "flushed true"]);
  });

  test.each([
    ["write", { write: never }],
    ["flush", { write() {}, flush: never }],
  ])("resolve to false by the deadline if %s never answers, twice in a row too", async (_, output) => {
    const { log, appender, flush, shutdown } = wiredManager();
    const events = [];
    appender("stuck", output).connect("*");
    appender("fine", recording(events, "fine"));
    log.info("m");
    const ms = 20;
    expect([await flush({ ms }), await flush({ ms }), await shutdown({ ms })]).toEqual([false, false, false]);
    expect(await shutdown({ ms })).toBeTypeOf("boolean");
    expect(events.filter((event) => event === "fine close")).toHaveLength(1);
  });

  test("settle even when nothing else keeps the process alive", async () => {
    const { stdout, code } = await run(`import { appender, flushLogCache, shutdown } from "patchlog";
      appender("stuck", { write() {}, close: () => new Promise(() => {}) });
      flushLogCache();
      console.log(await shutdown({ ms: 50 }));`);
    expect([stdout, code]).toEqual(["false\n", 0]);
  });

  test("after shutdown entries go to the fallback log once, still redacted, and stats still answers", async () => {
    const { getLog, appender, shutdown, stats, fallback } = bareManager();
    const modifiers = [(entry) => ({ ...entry, fields: {} })];
    appender("a", collector()).connect("*").disconnect("quiet");
    appender("b", collector(), { modifiers }).connect("app");
    getLog("app").info("before");
    expect(await shutdown()).toBe(true);
    getLog("app").info("after", { password: "x" });
    getLog("quiet").error("silenced");
    expect(fallback.entries.map(({ msg, fields }) => [msg, fields])).toEqual([["after", {}]]);
    expect(stats().a).toEqual({ written: 1, dropped: 0, errors: 0 });
  });

  test("an appender registered after shutdown works", async () => {
    const { log, appender, shutdown } = wiredManager();
    const next = collector();
    await shutdown();
    appender("out", next);
    log.info("m");
    expect(next.messages()).toEqual(["m"]);
  });
});
