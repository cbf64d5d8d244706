import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { toMemory } from "../../src/index.ts";
import { matches, parsePatterns } from "../../src/rules/pattern.ts";
import { bareManager, collector, thrownBy, wiredManager } from "../support/manager.js";
import { seeded } from "../support/property.js";

const LEVELS = ["trace", "debug", "info", "warn", "error"];

/** The lowest level that an output gets from a log, or "off". */
function lowest({ getLog }, output, name) {
  output.entries.length = 0;
  for (const level of LEVELS) getLog(name).at(level, "m");
  return output.entries[0]?.level ?? "off";
}

describe("a connection's level", () => {
  test("takes the place of the appender's, for that appender alone, and setLevel still holds", () => {
    const [manager, out, ring] = [bareManager(), collector(), collector()];
    manager.appender("ring", ring, { level: "debug" }).connect("*");
    manager.appender("out", out, { level: "warn" }).connect("*").connect("db.*", { level: "error" });
    manager.manipulateLogs("pay.*").connectAppender("out", { level: "trace" });
    manager.manipulateLogs("pay.card").setLevel("info");
    const names = ["app", "db.pool", "pay.bank", "pay.card"];
    expect(names.map((name) => lowest(manager, out, name))).toEqual(["warn", "error", "trace", "info"]);
    expect(names.map((name) => lowest(manager, ring, name))).toEqual(["debug", "debug", "debug", "info"]);
  });

  test("hands what it turns away to the otherwise", () => {
    const [manager, out, rest] = [bareManager(), collector(), collector()];
    manager.appender("rest", rest);
    manager.appender("out", out, { otherwise: "rest" }).connect("db", { level: "error" });
    lowest(manager, out, "db");
    expect([out, rest].map(({ entries }) => entries.map(({ level }) => level))).toEqual([
      ["error"],
      ["info", "warn"],
    ]);
  });

  test("is part of the answer that pruning keeps, across ranks, from either side", () => {
    const word = (...parts) =>
      fc.array(fc.constantFrom(...parts), { minLength: 1, maxLength: 3 }).map((all) => all.join(""));
    const call = fc.tuple(
      word("a", "b", ".", "*", "?"),
      fc.constantFrom(true, false, "debug", "warn", "off"),
      fc.boolean(),
    );
    const names = fc.array(word("a", "b", "."), { minLength: 10, maxLength: 10 });
    const lastOf = (rules, name) =>
      rules.findLast(([source]) => matches(parsePatterns(source)[0], name))?.[1] ?? false;
    fc.assert(
      fc.property(fc.array(call, { maxLength: 10 }), names, fc.nat(10), (calls, names, startupEnd) => {
        const [manager, out] = [bareManager(), collector()];
        const handle = manager.appender("out", out);
        for (const [index, [pattern, value, fromLogs]] of calls.entries()) {
          if (index === startupEnd) manager.flushLogCache();
          const options = typeof value === "string" ? { level: value } : undefined;
          if (!value) handle.disconnect(pattern);
          else if (fromLogs) manager.manipulateLogs(pattern).connectAppender("out", options);
          else handle.connect(pattern, options);
        }
        const pruned = handle.rules().map(({ pattern, connect, level }) => [pattern, level ?? connect]);
        for (const name of names) {
          const value = lastOf(calls, name);
          expect(lastOf(pruned, name)).toBe(value);
          expect(lowest(manager, out, name)).toBe(value === true ? "info" : value || "off");
        }
      }),
      seeded(27, 200),
    );
  });

  test("is in rules() only where there is one, and in explain", () => {
    const { appender, explain } = bareManager();
    const warn = { level: "warn" };
    const handle = appender("out", collector()).connect("a.*", warn).connect("a.b", warn).connect("a.c", {});
    expect(handle.rules()).toStrictEqual([
      { pattern: "a.*", connect: true, level: "warn" },
      { pattern: "a.c", connect: true },
    ]);
    expect(String(explain("a.b"))).toMatch(/appender out +yes, from warn up +connect a\.\* at warn/);
    expect(explain("a.b").reasons.find(({ name }) => name === "out")).toMatchObject({
      value: true,
      connectionLevel: "warn",
    });
  });

  test("comes from a configuration, which places a mistake", () => {
    const [manager, out] = [bareManager(), collector()];
    manager.appender("out", out);
    manager.filter("some", () => true);
    manager.configure({
      rules: [
        { logs: "*", connect: ["out", "some"] },
        { logs: "db", connect: { name: "out", level: "WARN" } },
      ],
    });
    expect(["app", "db"].map((name) => lowest(manager, out, name))).toEqual(["info", "warn"]);
    const refusal = (item) =>
      thrownBy(() => manager.configure({ rules: { logs: "*", connect: ["out", item] } })).message;
    expect(refusal({ name: "out", level: "wran" })).toMatch(
      /rules\.connect\[1\]\.level: .*Did you mean "warn"/,
    );
    expect(refusal({ name: "some", level: "warn" })).toMatch(/rules\.connect\[1\]: .*Only an appender/);
    expect(refusal({ level: "warn" })).toMatch(/"name" is missing/);
  });

  test.each([
    [({ appender }) => appender("out").connect("a", "warn"), /write \{ level: "warn" \}/],
    [({ appender }) => appender("out").connect("a", "b"), /patterns as an array/],
    [({ appender }) => appender("out").connect("a", { level: "loud" }), /No level named "loud"/],
    [({ appender }) => appender("out").connect("a", { levle: "warn" }), /Did you mean "level"/],
    [({ appender }) => appender("out").connect("a", 40), /must be an object/],
    [({ appender }) => appender("out").connect("a", ["b"]), /must be an object/],
    [({ appender }) => appender("out").disconnect("a", { level: "warn" }), /takes no options/],
    [({ modifier }) => modifier("m").connect("a", { level: "warn" }), /Only an appender/],
    [({ manipulateLogs }) => manipulateLogs("a").connectModifier("m", { level: "warn" }), /Only an appender/],
  ])("a wrong second argument is refused: %s", (call, message) => {
    const manager = bareManager();
    const handles = [manager.appender("out", collector()), manager.modifier("m", () => {})];
    expect(thrownBy(() => call(manager)).message).toMatch(message);
    expect(handles.flatMap((handle) => handle.rules())).toEqual([]);
  });

  test("connect still serves as the callback of forEach", () => {
    const handle = bareManager().appender("out", collector());
    ["a", "b"].forEach(handle.connect);
    expect(handle.rules().map(({ pattern }) => pattern)).toEqual(["a", "b"]);
  });
});

describe.each(["off", "silent"])("%s", (off) => {
  test.each([
    ["setLevel", ({ manipulateLogs }) => manipulateLogs("app").setLevel(off)],
    ["an appender", ({ appender, out }) => appender("out", out, { level: off })],
    ["a connection", ({ appender }) => appender("out").connect("app", { level: off })],
    ["a configuration", ({ configure }) => configure({ rules: { logs: "app", level: off.toUpperCase() } })],
    ["a string", ({ configure }) => configure(`app=${off}`)],
    ["a string, alone", ({ configure }) => configure(off)],
    ["an override", ({ override }) => override(`app=${off}`)],
  ])("lets nothing through in %s", (_, turnOff) => {
    const manager = wiredManager();
    turnOff(manager);
    manager.log.fatal("lost");
    expect([
      manager.log.isEnabled("fatal"),
      manager.out.messages().includes("lost"),
      manager.fallback.entries,
    ]).toEqual([false, false, []]);
    expect(String(manager.explain("app"))).toContain("yes, but off");
  });

  test("is no level to log at, and yields to a level of its name", () => {
    const { log, out, errors, defineLevel, manipulateLogs } = wiredManager();
    log.at(off, "unknown");
    defineLevel(off, 45);
    manipulateLogs("*").setLevel(off);
    log.warn("below");
    log.error("above");
    expect([out.messages(), errors.map(({ code }) => code)]).toEqual([
      ["unknown", "above"],
      ["UNKNOWN_LEVEL"],
    ]);
  });

  test("keeps a recorder from dumping, and patchlog's notes out of an appender", () => {
    const [{ appender, getLog, override }, out] = [bareManager(), collector()];
    appender("recorder", toMemory({ dumpOn: { level: off, to: out } })).connect("app");
    appender("out", out, { level: off }).connect("*");
    getLog("app").fatal("m");
    override("app=debug")();
    expect(out.entries).toEqual([]);
  });
});
