import { Writable } from "node:stream";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { redact, STOP, toStream } from "../../src/index.ts";
import * as route from "../../src/manager/resolve.ts";
import { bareManager, collector, wiredManager } from "../support/manager.js";
import { seeded } from "../support/property.js";

const boom = () => {
  throw new Error("boom");
};

test("the last rule that matches decides, for logs made before and after it", () => {
  const { appender, manipulateLogs, getLog } = bareManager();
  const [display, bazfile] = [collector(), collector()];
  const early = ["foo.bar.db", "foo.bar.baz"].map(getLog);
  appender("display", display);
  appender("bazfile", bazfile);
  manipulateLogs(["foo.bar.*", "*.db"]).connectAppender("display");
  manipulateLogs("foo.bar.baz").disconnectAppender("display").connectAppender("bazfile");
  for (const log of [...early, ...early.map(({ name }) => getLog(name))]) log.info(log.name);
  expect(display.messages()).toEqual(["foo.bar.db", "foo.bar.db"]);
  expect(bazfile.messages()).toEqual(["foo.bar.baz", "foo.bar.baz"]);
});

test("rules() is frozen and pruned, also across the end of startup", () => {
  const { appender, flushLogCache } = bareManager();
  const handle = appender("a", collector()).connect("a.*").disconnect("a.b");
  flushLogCache();
  const rules = handle.disconnect("z.*").connect("a.b").disconnect("a.c").rules();
  expect(rules).toEqual([
    { pattern: "a.*", connect: true },
    { pattern: "a.c", connect: false },
  ]);
  expect([rules, ...rules].every(Object.isFrozen)).toBe(true);
});

test("both interfaces give the same results", () => {
  const text = (...units) => fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 3 });
  const kinds = ["Appender", "Modifier", "Filter"];
  const step = fc.tuple(
    fc.constantFrom("connect", "disconnect"),
    fc.constantFrom(...kinds),
    text("a", "b", "*", "?"),
  );
  const outcome = (steps, names, apply) => {
    const manager = bareManager();
    const out = collector();
    manager.appender("Appender", out);
    manager.modifier("Modifier", (entry) => ({ ...entry, msg: "modified" }));
    manager.filter("Filter", (entry) => entry.level === "warn");
    for (const [index, one] of steps.entries()) {
      if (index === 5) manager.flushLogCache();
      apply(manager, ...one);
    }
    for (const name of names) for (const level of ["info", "warn"]) manager.getLog(name).at(level, "m");
    const rules = kinds.map((kind) => manager[kind.toLowerCase()](kind).rules());
    return [
      rules,
      ...[out, manager.fallback].map(({ entries }) => entries.map((e) => [e.log, e.level, e.msg])),
    ];
  };
  fc.assert(
    fc.property(fc.array(step), fc.array(text("a", "b", "c")), (steps, names) => {
      expect(
        outcome(steps, names, (m, verb, kind, pattern) => m.manipulateLogs(pattern)[verb + kind](kind)),
      ).toEqual(
        outcome(steps, names, (m, verb, kind, pattern) => m[kind.toLowerCase()](kind)[verb](pattern)),
      );
    }),
    seeded(2, 300),
  );
});

test("rules are resolved once per log and change", async () => {
  const { log, manipulateLogs, flush } = wiredManager();
  const resolve = vi.spyOn(route, "resolveRoute");
  const writeSome = () => Array.from({ length: 50 }, (_, n) => log.with({ n }).info("m"));
  writeSome();
  await flush();
  writeSome();
  expect(resolve).toHaveBeenCalledTimes(1);
  manipulateLogs("a*").setLevel("debug").setLevel("trace");
  writeSome();
  expect(resolve).toHaveBeenCalledTimes(2);
  resolve.mockRestore();
});

test.each([
  [undefined, undefined, "info"],
  [undefined, "debug", "debug"],
  ["trace", undefined, "trace"],
  ["trace", "warn", "warn"],
  ["error", "debug", "error"],
])("with setLevel %s and appender level %s, entries pass from %s", (rule, level, lowest) => {
  const { appender, manipulateLogs, getLog } = bareManager();
  const out = collector();
  appender("out", out, { level }).connect("*");
  appender("greedy", collector(), { level: "trace" }).connect("*");
  if (rule) manipulateLogs("*").setLevel(rule);
  for (const name of ["trace", "debug", "info", "warn", "error"]) getLog("a").at(name, name);
  expect(out.messages()[0]).toBe(lowest);
});

describe("the fallback log", () => {
  test("takes warn and above from unclaimed logs, through their filters and modifiers", () => {
    const { getLog, modifier, filter, fallback } = bareManager();
    modifier("upper", (entry) => ({ ...entry, msg: entry.msg.toUpperCase() })).connect("*");
    filter("loud", ({ fields }) => !fields.quiet).connect("*");
    getLog("a").notice("no");
    getLog("a").warn("yes");
    getLog("a").error("no", { quiet: true });
    expect(fallback.messages()).toEqual(["YES"]);
  });

  test("takes nothing from a log that was disconnected, even by a rule that was pruned", () => {
    const { getLog, appender, manipulateLogs, fallback } = bareManager();
    expect(appender("out", collector()).disconnect("quiet.*").rules()).toEqual([]);
    manipulateLogs("off").disable();
    for (const name of ["quiet.a", "off", "other"]) getLog(name).fatal(name);
    expect(fallback.messages()).toEqual(["other"]);
  });
});

describe("modifiers", () => {
  const tag = (text) => (entry) => ({ ...entry, msg: entry.msg + text });

  test("run in registration order unless `before` says otherwise, once for all appenders", () => {
    const { log, out, modifier, appender } = wiredManager();
    const first = vi.fn(tag("1"));
    appender("second", collector()).connect("*");
    modifier("one", tag("old"));
    modifier("two", tag("2")).connect("*");
    modifier("three", tag("3"), { before: "two" }).connect("*");
    modifier("none", () => {}).connect("*");
    modifier("one", first).connect("*");
    log.info("m");
    expect(out.messages()).toEqual(["m132"]);
    expect(first).toHaveBeenCalledTimes(1);
  });

  test("can drop an entry, or change its level", () => {
    const { log, out, modifier } = wiredManager();
    modifier("m", (entry) => (entry.msg === "drop" ? STOP : { ...entry, level: "error" })).connect("*");
    log.info("drop");
    log.info("raise");
    expect(out.entries).toMatchObject([{ msg: "raise", level: "error", severity: 50 }]);
  });

  test.each([
    ["throws", boom],
    ["is async", async () => boom()],
    ["returns part of an entry", () => ({ msg: "secret" })],
    ["returns a string", () => "secret"],
  ])("one that %s has the message and fields withheld", (_, fn) => {
    const { log, out, modifier, errors } = wiredManager();
    modifier("redactor", fn).connect("*");
    log.warn("secret", { password: "secret" });
    expect(out.entries).toMatchObject([
      { level: "warn", log: "app", msg: expect.stringContaining("Withheld") },
    ]);
    expect(JSON.stringify(out.entries)).not.toContain("secret");
    expect(errors).toMatchObject([
      { code: "MODIFIER_FAILED", message: expect.stringContaining('"redactor"') },
    ]);
  });
});

describe("filters", () => {
  test("see all fields but lazy ones, and no message", () => {
    const { log, filter, manipulateLogs } = wiredManager();
    const seen = vi.fn(() => true);
    filter("f", seen).connect("*");
    manipulateLogs("*").setFields({ inherited: 1 });
    log.with({ bound: 2 }).info("m", () => ({ lazy: 3 }));
    const fields = { inherited: 1, bound: 2 };
    expect(seen.mock.calls).toEqual([
      [{ time: expect.any(Number), level: "info", severity: 30, log: "app", fields, thread: 0 }],
    ]);
  });

  test.each([boom, async () => boom()])("one that fails lets the entry pass (%#)", (fn) => {
    const { log, out, filter, errors } = wiredManager();
    filter("f", fn).connect("*");
    log.info("m");
    expect(out.messages()).toEqual(["m"]);
    expect(errors).toMatchObject([{ code: "FILTER_FAILED" }]);
  });
});

describe("an appender's own options", () => {
  test("filter and modifiers apply to it alone", () => {
    const { log, out, appender } = wiredManager();
    const own = collector();
    const modifiers = [(entry) => ({ ...entry, msg: `${entry.msg}!` })];
    appender("own", own, { filter: (entry) => entry.msg !== "skip", modifiers }).connect("*");
    log.info("skip");
    log.info("keep");
    expect([own.messages(), out.messages()]).toEqual([["keep!"], ["skip", "keep"]]);
  });

  test("otherwise gets what level or filter turned away, down a chain", () => {
    const { getLog, appender } = bareManager();
    const [errors, audit, rest] = [collector(), collector(), collector()];
    appender("rest", rest, { level: "debug" });
    appender("audit", audit, { filter: (entry) => entry.fields.audit === true, otherwise: "rest" });
    appender("errors", errors, { level: "error", otherwise: "audit" }).connect("*");
    const log = getLog("a");
    log.error("e");
    log.info("a", { audit: true });
    log.debug("d");
    log.trace("t");
    expect([errors, audit, rest].map((out) => out.messages())).toEqual([["e"], ["a"], ["d"]]);
  });

  test("when an otherwise is erased, the fallback log takes its place", () => {
    const { getLog, appender, fallback } = bareManager();
    const rest = appender("rest", collector());
    appender("errors", collector(), { level: "error", otherwise: "rest" }).connect("*");
    rest.erase();
    getLog("a").warn("m");
    expect(fallback.messages()).toEqual(["m"]);
  });

  test("an appender that is connected and also an otherwise gets an entry once", () => {
    const { log, out, appender } = wiredManager();
    appender("errors", collector(), { level: "error", otherwise: "out" }).connect("*");
    log.info("m");
    expect(out.messages()).toEqual(["m"]);
  });
});

describe("explain", () => {
  const wire = () => {
    const manager = bareManager();
    manager.appender("display", collector()).connect("foo.*").disconnect("foo.baz");
    manager.appender("file", collector(), { level: "warn" }).connect("*.baz");
    manager.modifier("secrets", () => {}).connect("*");
    manager.filter("sampled", () => true);
    manager.manipulateLogs("foo.b*").setLevel("debug");
    return manager;
  };

  test("gives the connected names and the deciding rules", () => {
    const { reasons, ...summary } = wire().explain("foo.baz");
    expect(summary).toEqual({
      level: "debug",
      enabled: true,
      appenders: ["file"],
      modifiers: ["secrets"],
      filters: [],
    });
    const reason = { kind: "appender", name: "display", value: false, pattern: "foo.baz", source: "code" };
    expect(reasons).toContainEqual(reason);
  });

  test("reads as a table", () => {
    expect(String(wire().explain("foo.baz")).split("\n")).toEqual([
      "log foo.baz",
      "  level             debug              setLevel foo.b*",
      "  enabled           yes                default",
      "  filter sampled    no                 no rule connects it",
      "  modifier secrets  yes                connect *",
      "  appender display  no                 disconnect foo.baz",
      "  appender file     yes, from warn up  connect *.baz",
    ]);
  });

  test("says when a log goes to the fallback", () => {
    expect(String(wire().explain("other"))).toMatch(
      /fallback +yes, from warn up +no appender rule has ever matched/,
    );
  });
});

test.each([
  ["nothing else", () => {}],
  ["a modifier", ({ modifier }) => modifier("copy", (entry) => ({ ...entry })).connect("*")],
  ["a redactor", ({ modifier }) => modifier("secrets", redact()).connect("*")],
])(
  "an appender's modifier that edits in place does so for that appender alone, with %s connected",
  (_, more) => {
    const manager = bareManager();
    const lines = { before: [], editing: [], after: [] };
    for (const [name, written] of Object.entries(lines)) {
      const stream = new Writable({
        write: (line, _, done) => done(void written.push(JSON.parse(line).card)),
      });
      const modifiers = name === "editing" ? [(entry) => void delete entry.fields.card] : [];
      manager.appender(name, toStream(stream, { format: "json" }), { modifiers }).connect("*");
    }
    more(manager);
    manager.getLog("app").info("paid", { card: "4111" });
    expect(lines).toEqual({ before: ["4111"], editing: [undefined], after: ["4111"] });
  },
);
