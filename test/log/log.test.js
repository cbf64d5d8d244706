import { describe, expect, onTestFinished, test, vi } from "vitest";
import { PatchlogError } from "../../src/index.ts";
import { bareManager, collector, thrownBy, wiredManager } from "../support/manager.js";

test("an entry is a plain object with the time of the call", () => {
  const { log, out } = wiredManager();
  const before = Date.now();
  log.info("hi", { pool: 4 });
  const [{ time, ...rest }] = out.entries;
  expect(rest).toStrictEqual({
    level: "info",
    severity: 30,
    log: "app",
    msg: "hi",
    fields: { pool: 4 },
    thread: 0,
  });
  expect(time).toBeGreaterThanOrEqual(before);
  expect(time).toBeLessThanOrEqual(Date.now());
});

test("every level has a method that works detached", () => {
  const { log, out } = wiredManager();
  const levels = { trace: 10, debug: 20, info: 30, notice: 35, warn: 40, error: 50, fatal: 60 };
  for (const write of Object.keys(levels).map((level) => log[level])) write("x");
  expect(out.entries.map(({ level, severity }) => [level, severity])).toEqual(Object.entries(levels));
});

describe("arguments", () => {
  const error = new Error("boom");
  class User {
    name = "u";
    password = "secret";
    toJSON() {
      return { name: this.name };
    }
  }

  test.each([
    [[], "", {}],
    [["m", undefined], "m", {}],
    [[error], "boom", { err: error }],
    [["m", error], "m", { err: error }],
    [[error, "m"], "m", { err: error }],
    [[error, { a: 1 }], "boom", { a: 1, err: error }],
    [[{ a: 1 }], "", { a: 1 }],
    [[{ a: 1 }, "m"], "m", { a: 1 }],
    [[{ err: 1 }, error], "boom", { err: 1, _err: error }],
    [["m", { a: 1 }, 2, error], "m", { a: 1, args: [2, error] }],
    [["m", { args: 1 }, 2], "m", { args: 1, _args: [2] }],
    [["m", "second"], "m", { args: ["second"] }],
    [["m", 0], "m", { args: [0] }],
    [["m", null], "m", { args: [null] }],
    [["m", undefined, 3], "m", { args: [undefined, 3] }],
    [["m", [1, 2]], "m", { args: [[1, 2]] }],
    [["m", new Map([[1, 2]])], "m", { args: [new Map([[1, 2]])] }],
    [[{ a: 1 }, { b: 2 }], "", { a: 1, args: [{ b: 2 }] }],
    [[42], "42", {}],
    [[{ msg: "m", a: 1 }], "m", { a: 1 }],
    [["m", { msg: "field" }], "m", { msg: "field" }],
    [[{ err: error }], "boom", { err: error }],
    [[null, "m"], "m", {}],
    [[null], "null", {}],
    [[Symbol("s")], "Symbol(s)", {}],
    [["m", new User()], "m", { name: "u" }],
    [["m", { constructor: 1 }], "m", { constructor: 1 }],
    [[() => "m", () => ({ a: 1 })], "m", { a: 1 }],
    [[{ a: 1 }, () => "m"], "m", { a: 1 }],
    [["m", () => error], "m", { err: error }],
  ])("form %#", (args, msg, fields) => {
    const { log, out } = wiredManager();
    log.info(...args);
    expect(out.entries.map((entry) => [entry.msg, entry.fields])).toEqual([[msg, fields]]);
  });

  test("the fields of an entry are a copy", () => {
    const { log, out } = wiredManager();
    const fields = { n: 1 };
    log.info("m", fields);
    fields.n = 2;
    expect(out.entries[0].fields).toEqual({ n: 1 });
  });
});

describe("lazy arguments", () => {
  test("run once for all appenders", () => {
    const { log, appender } = wiredManager();
    appender("second", collector()).connect("*");
    const lazy = vi.fn(() => "m");
    log.info(lazy);
    expect(lazy).toHaveBeenCalledTimes(1);
  });

  test.each([
    ["below the level", (m) => m.manipulateLogs("*").setLevel("warn")],
    ["disabled", (m) => m.manipulateLogs("*").disable()],
    ["filtered out", (m) => m.filter("none", () => false).connect("*")],
    ["without an appender", (m) => m.appender("out").disconnect("*")],
  ])("do not run when %s", (_, wire) => {
    const manager = wiredManager();
    const lazy = vi.fn();
    wire(manager);
    manager.log.info(lazy, lazy);
    expect(lazy).not.toHaveBeenCalled();
  });

  test("leave the entry the time of the call, however long they take", () => {
    const { log, out } = wiredManager();
    vi.useFakeTimers({ toFake: ["Date"], now: 1000 });
    onTestFinished(() => vi.useRealTimers());
    log.info(() => {
      vi.setSystemTime(5000);
      return "slow";
    });
    expect(out.entries).toMatchObject([{ msg: "slow", time: 1000 }]);
  });

  test("that throw still yield an entry that says so", () => {
    const { log, out } = wiredManager();
    const fail = () => {
      throw new Error("boom");
    };
    log.info(fail, { a: 1 });
    log.info("m", fail);
    log.info("m", async () => fail());
    expect(out.entries).toMatchObject([
      { msg: "[Threw: boom]", fields: { a: 1 } },
      { msg: "m", fields: { lazy: "[Threw: boom]" } },
      { msg: "m", fields: { lazy: expect.stringContaining("cannot be async") } },
    ]);
  });
});

test("child and with follow later rule changes, and keep bound fields", () => {
  const { getLog, appender } = bareManager();
  const bound = { a: 1 };
  const log = getLog("app").with(bound).child("db").with({ b: 2 });
  const out = collector();
  bound.a = "changed";
  log.info("before");
  appender("out", out).connect("app.db");
  log.info("after", { b: 3 });
  expect(log.name).toBe("app.db");
  expect(out.entries).toMatchObject([{ log: "app.db", msg: "after", fields: { a: 1, b: 3 } }]);
});

test("a later with wins over an earlier one, and leaves the earlier log as it was", () => {
  const { log, out } = wiredManager();
  const outer = log.with({ user: "ann", step: "outer" });
  outer.with({ step: "inner" }).info("m");
  outer.info("m");
  expect(out.entries.map(({ fields }) => fields)).toEqual([
    { user: "ann", step: "inner" },
    { user: "ann", step: "outer" },
  ]);
});

test("isEnabled reflects level, on/off and connections", () => {
  const { getLog, appender, manipulateLogs } = bareManager();
  const log = getLog("app");
  const enabled = () => ["debug", "info", "warn"].filter((level) => log.isEnabled(level));
  expect(enabled()).toEqual(["warn"]);
  appender("out", collector()).connect("app");
  expect(enabled()).toEqual(["info", "warn"]);
  manipulateLogs("app").setLevel("debug");
  expect(enabled()).toEqual(["debug", "info", "warn"]);
  manipulateLogs("app").disable();
  expect(enabled()).toEqual([]);
  manipulateLogs("app").enable().disconnectAppender("out");
  expect(enabled()).toEqual([]);
});

describe("levels", () => {
  test("a defined level works by name and as a method, on logs made before it too", () => {
    const { log, out, defineLevel, manipulateLogs } = wiredManager();
    defineLevel("audit", 45);
    manipulateLogs("*").setLevel("audit");
    const { audit, at } = log;
    log.warn("no");
    at("audit", "one");
    audit("two");
    expect(out.entries).toMatchObject(["one", "two"].map((msg) => ({ level: "audit", severity: 45, msg })));
    expect(wiredManager().log.audit).toBeUndefined();
  });

  test.each([
    ["info", 31, "NAME_TAKEN"],
    ["child", 31, "NAME_TAKEN"],
    ["then", 31, "NAME_TAKEN"],
    ["two words", 31, "INVALID_NAME"],
    ["audit", Number.NaN, "INVALID_OPTION"],
  ])("defineLevel(%j, %j) is refused", (name, severity, code) => {
    expect(thrownBy(() => bareManager().defineLevel(name, severity)).code).toBe(code);
  });

  test("an unknown level logs at error and is reported", () => {
    const { log, out, errors } = wiredManager();
    log.at("loud", "m");
    expect(out.entries).toMatchObject([{ level: "error", msg: "m" }]);
    expect(errors).toMatchObject([{ code: "UNKNOWN_LEVEL", message: expect.stringContaining('"loud"') }]);
  });
});

test.each([[""], ["x".repeat(1025)], [undefined], [7]])("a bad log name is refused (%#)", (name) => {
  const { getLog } = bareManager();
  for (const error of [thrownBy(() => getLog(name)), thrownBy(() => getLog("a").child(name))]) {
    expect(error).toBeInstanceOf(PatchlogError);
    expect(error.code).toBe("INVALID_NAME");
  }
});

describe("logging while logging", () => {
  test("an output may log", () => {
    const { log, getLog, appender, out } = wiredManager();
    appender("chatty", () => getLog("inner").info("nested")).connect("app");
    log.info("outer");
    expect(out.messages()).toEqual(["outer", "nested"]);
  });

  test.each([
    ["logs after an await", (log) => async () => log.info(await "again")],
    ["fails, so that a listener logs", () => () => Promise.reject(new Error("down"))],
  ])("an async output that %s is cut off too", async (_, outputFor) => {
    const { log, appender, onError, stats, out } = wiredManager();
    appender("loop", outputFor(log)).connect("*");
    onError((error) => error.cause.message === "down" && log.error(error));
    log.info("start");
    await new Promise(setImmediate);
    expect(out.entries.length).toBeLessThan(20);
    expect(stats().loop.dropped).toBeGreaterThan(0);
  });

  test.each([1, 20])("endless recursion with %i entries per entry is cut off and reported", (fanOut) => {
    const { log, appender, out, errors } = wiredManager();
    const again = () => Array.from({ length: fanOut }, () => log.info("again"));
    appender("loop", again).connect("*");
    log.info("start");
    expect(out.entries.length).toBeLessThan(1100);
    expect(errors[0].code).toBe("RECURSION");
    appender("loop").disconnect("*");
    log.info("well");
    expect(out.messages().at(-1)).toBe("well");
  });
});

test("a custom level's method is the same function each time, and its own log's", () => {
  const { log, getLog, out, defineLevel } = wiredManager();
  defineLevel("audit", 45);
  const [first, other] = [log.audit, getLog("other").audit];
  expect(log.audit).toBe(first);
  other("m");
  first("m");
  expect(out.entries.map(({ log }) => log)).toEqual(["other", "app"]);
});
