import { describe, expect, test, vi } from "vitest";
import {
  asPino,
  createManager,
  PatchlogError,
  toConsole,
  toFile,
  toMemory,
  toStream,
} from "../../src/index.ts";
import { bareManager, collector, thrownBy, wiredManager } from "../support/manager.js";

const noop = () => {};

describe("a set-up mistake names its cause and changes nothing", () => {
  test.each([
    [
      (m) => m.appender("uot"),
      "UNKNOWN_NAME",
      'No appender named "uot". Did you mean "out"? Registered: out, display.',
    ],
    [(m) => m.manipulateLogs("*").connectAppender("dispaly"), "UNKNOWN_NAME", "Registered: display, out."],
    [(m) => m.manipulateLogs("*").disconnectFilter("out"), "UNKNOWN_NAME", "That name is an appender"],
    [(m) => m.modifier("out", noop), "NAME_TAKEN", '"out" is an appender already'],
    [(m) => m.modifier("m", noop, { before: "x" }), "UNKNOWN_NAME", 'No modifier named "x"'],
    [(m) => m.filter("f", "text"), "INVALID_OPTION", "must be a function"],
    [(m) => m.appender("", noop), "INVALID_NAME", "not empty"],
    [(m) => m.appender("out", undefined), "INVALID_OPTION", "got undefined"],
    [(m) => m.appender("out", "file.log"), "INVALID_OPTION", "write method"],
    [(m) => m.appender("out", process.stdout), "INVALID_OPTION", "toStream"],
    [(m) => m.appender("out", noop, { levle: "info" }), "INVALID_OPTION", 'Did you mean "level"?'],
    [(m) => m.appender("out", noop, { level: "wran" }), "UNKNOWN_LEVEL", 'Did you mean "warn"?'],
    [(m) => m.appender("out", noop, { modifiers: ["x"] }), "INVALID_OPTION", "must be a function"],
    [(m) => m.appender("out", noop, { otherwise: "x" }), "UNKNOWN_NAME", 'No appender named "x"'],
    [(m) => m.appender("out", noop, { otherwise: "display" }), "INVALID_OPTION", "out -> display -> out"],
    [(m) => m.manipulateLogs("*").setLevel("loud"), "UNKNOWN_LEVEL", '"loud"'],
    [(m) => m.manipulateLogs("*").setFields("x"), "INVALID_OPTION", "must be an object"],
    [(m) => m.manipulateLogs(""), "INVALID_PATTERN", "cannot be empty"],
    [(m) => m.appender("out").disconnect("app", "b"), "INVALID_OPTION", "as an array"],
    [(m) => m.manipulateLogs("a", "b"), "INVALID_OPTION", "as an array"],
    [(m) => m.manipulateLogs([]), "INVALID_PATTERN", "empty"],
    [(m) => m.manipulateLogs(/a/), "INVALID_PATTERN", "RegExp"],
    [(m) => m.appender("out").disconnect(["*", "x".repeat(1025)]), "INVALID_PATTERN", "has 1025"],
    [(m) => m.setStartup({ fallback: noop, entries: 0 }), "INVALID_OPTION", "from 1 up"],
    [(m) => m.flush({ timeout: 1 }), "INVALID_OPTION", 'no option "timeout"'],
    [() => createManager({ cahce: false }), "INVALID_OPTION", 'Did you mean "cache"?'],
    [() => toConsole({ format: "jsno" }), "INVALID_OPTION", 'Did you mean "json"?'],
    [() => toConsole({ stderr: "loud" }), "UNKNOWN_LEVEL", '"loud"'],
    [() => toConsole({ buffer: { bytes: "ten" } }), "INVALID_OPTION", '"10MB"'],
    [() => toConsole({ stderr: true }), "INVALID_OPTION", "The stderr of toConsole() must be a level"],
    [() => toConsole({ level: "warn" }), "INVALID_OPTION", "toConsole({ format }), { level })"],
    [(m) => m.appender("out", noop, { format: "json" }), "INVALID_OPTION", "toConsole({ format })"],
    [(m) => m.log.child({ id: 1 }), "INVALID_NAME", "use with()"],
    [(m) => m.captureConsole(), "INVALID_OPTION", "captureConsole() must be the name of a log"],
    [(m) => m.configure("config/logging.yaml"), "INVALID_CONFIG", "loadConfig()"],
    [(m) => asPino(m.log).child({}, { redact: 7 }), "INVALID_OPTION", "a list of paths"],
    [() => toFile("~/app.log"), "INVALID_OPTION", "homedir"],
    [() => toFile(""), "INVALID_OPTION", "a file name"],
    [() => toFile(import.meta.dirname), "OPEN_FAILED", "EISDIR"],
    [() => toStream({}), "INVALID_OPTION", "writable stream"],
    [() => toMemory({ entries: 1.5 }), "INVALID_OPTION", "whole number"],
  ])("case %#: %s", (mistake, code, text) => {
    const manager = wiredManager();
    manager.appender("display", noop, { otherwise: "out" });
    const before = String(manager.explain("app"));
    const error = thrownBy(() => mistake(manager));
    expect(error).toBeInstanceOf(PatchlogError);
    expect(error).toMatchObject({ code, message: expect.stringContaining(text) });
    manager.log.info("still works");
    expect(manager.out.messages()).toEqual(["still works"]);
    expect(String(manager.explain("app"))).toBe(before);
  });
});

describe("transaction", () => {
  test("applies its changes together", () => {
    const { log, out, appender, transaction } = wiredManager();
    const next = collector();
    const result = transaction(() => {
      appender("out").disconnect("*");
      log.info("during");
      appender("next", next).connect("*");
      return 7;
    });
    log.info("after");
    expect([result, out.messages(), next.messages()]).toEqual([7, ["during"], ["after"]]);
  });

  test("applies none of them if it throws", () => {
    const { log, appender, transaction, defineLevel, stats } = wiredManager();
    const old = { write: vi.fn(), close: vi.fn() };
    appender("old", old).connect("*");
    const failing = () => {
      appender("old", noop);
      appender("new", noop).connect("*");
      appender("out").erase();
      defineLevel("audit", 45);
      appender("missing");
    };
    expect(() => transaction(failing)).toThrow(/missing/);
    log.info("m");
    expect(Object.keys(stats())).toEqual(["out", "old"]);
    expect([old.write.mock.calls.length, old.close.mock.calls.length, log.audit]).toEqual([1, 0, undefined]);
  });

  test("a nested one that fails undoes only its own changes", () => {
    const { appender, transaction, explain } = bareManager();
    transaction(() => {
      appender("outer", noop).connect("*");
      thrownBy(() => transaction(() => appender("inner", noop).connect("*").connect("")));
    });
    expect(explain("a").appenders).toEqual(["outer"]);
  });

  test("refuses an async function, and one that returns a promise", () => {
    const { appender, transaction, stats } = bareManager();
    for (const fn of [async () => appender("a", noop), () => Promise.resolve(appender("a", noop))]) {
      expect(thrownBy(() => transaction(fn)).code).toBe("ASYNC_TRANSACTION");
    }
    expect(stats()).toEqual({});
  });

  test("flushLogCache inside one waits for its rules", () => {
    const { appender, transaction, getLog, flushLogCache } = bareManager({ cache: true });
    const out = collector();
    getLog("a").info("early");
    transaction(() => {
      flushLogCache();
      appender("out", out).connect("*");
    });
    expect(out.messages()).toEqual(["early"]);
  });
});
