import { existsSync } from "node:fs";
import { afterEach, describe, expect, test, vi } from "vitest";
import { allLines, logFiles } from "../support/files.js";
import { bareManager, collector, thrownBy } from "../support/manager.js";
import { createProject, linesOf, run } from "../support/project.js";

afterEach(() => vi.unstubAllEnvs());

/** A manager with a type `list`, whose outputs are kept by their `id` option. */
function configurable() {
  const manager = bareManager({ cache: true });
  const lists = {};
  const factory = vi.fn(({ id }) => {
    lists[id] = collector();
    lists[id].close = vi.fn();
    return { write: lists[id], close: lists[id].close };
  });
  manager.defineType("list", factory);
  return { ...manager, lists, factory };
}

const list = (id, rest) => ({ type: "list", id, ...rest });

test("wires appenders, modifiers, filters and settings, and ends startup", () => {
  const { configure, getLog, lists, errors } = configurable();
  getLog("foo.bar.db").debug("early", { password: "x" });
  configure({
    levels: { audit: 45 },
    appenders: {
      strict: list("strict", { level: "audit", otherwise: "rest", modifiers: "short" }),
      rest: list("rest", { filter: { type: "byField", key: "category", values: "-noise" } }),
    },
    modifiers: {
      tag: { type: "prefix", template: "[{fields.zone}] ", before: "secrets" },
      secrets: { type: "redact", keys: ["password"], patterns: "/EU/i" },
      short: { type: "truncate", length: 14 },
    },
    filters: { main: { type: "byThread", threads: 0 } },
    rules: [
      { logs: "*", connect: ["secrets", "tag", "main"], fields: { zone: "eu" } },
      { logs: "foo.bar.*", connect: "strict", level: "debug", captureSite: true },
      { logs: "foo.bar.off, foo.bar.too", enabled: false },
    ],
  });
  getLog("foo.bar.db").audit("granted");
  getLog("foo.bar.db").info("dropped", { category: "noise" });
  getLog("foo.bar.too").fatal("dropped");
  expect(lists.strict.messages()).toEqual(["[[Redacted]] …"]);
  expect(lists.rest.entries).toMatchObject([
    {
      msg: "[[Redacted]] early",
      fields: { password: "[Redacted]" },
      site: { file: "test/config/configure.test.js" },
    },
  ]);
  expect(errors).toEqual([]);
});

test("each call replaces the last, and keeps open what has not changed", () => {
  const { configure, factory, lists, stats, explain } = configurable();
  configure({
    appenders: { same: list("same"), changed: list("old"), gone: list("gone") },
    rules: { logs: "*", connect: ["same", "gone"], level: "debug" },
  });
  configure({ appenders: { same: list("same", { level: "warn" }), changed: list("new") } });
  expect(factory.mock.calls.map(([{ id }]) => id)).toEqual(["same", "old", "gone", "new"]);
  expect(Object.keys(lists).filter((id) => lists[id].close.mock.calls.length)).toEqual(["old", "gone"]);
  expect(Object.keys(stats())).toEqual(["same", "changed"]);
  expect(explain("a")).toMatchObject({ level: "info", appenders: [] });
});

test("modifiers run in the order of the latest configuration", () => {
  const { configure, explain } = configurable();
  for (const names of [
    ["a", "b"],
    ["b", "a"],
  ]) {
    const modifiers = Object.fromEntries(names.map((name) => [name, { type: "prefix", template: name }]));
    configure({ modifiers, rules: { logs: "*", connect: names } });
    expect(explain("x").modifiers).toEqual(names);
  }
});

test("rules rank: early code, the configuration, later code; a reload brings back what was overridden", () => {
  const { configure, appender, explain } = configurable();
  const handle = appender("code", collector()).connect("a.*");
  const reached = () => ["a.x", "a.y", "b"].filter((name) => explain(name).appenders.length);
  configure({
    rules: [
      { logs: "a.*", disconnect: "code" },
      { logs: "b", connect: "code" },
    ],
  });
  handle.connect("a.y");
  expect(reached()).toEqual(["a.y", "b"]);
  expect(handle.rules().map(({ pattern }) => pattern)).toEqual(["b", "a.y"]);
  expect(String(explain("a.x"))).toContain("disconnect a.* (configuration)");
  configure({ rules: { logs: "a.y", disconnect: "code" } });
  expect(reached()).toEqual(["a.x", "a.y"]);
});

test("an appender that takes a name from code hides that one until it goes", () => {
  const { configure, appender, getLog, lists } = configurable();
  const own = { write: collector(), close: vi.fn() };
  appender("out", own).connect("*");
  for (const appenders of [{ out: list("a") }, { out: list("b") }, {}]) {
    configure({ appenders });
    getLog("x").info("m");
  }
  expect([lists.a, lists.b, own.write].map(({ entries }) => entries.length)).toEqual([1, 1, 1]);
  expect(own.close).not.toHaveBeenCalled();
});

describe("a bad configuration", () => {
  test("opens nothing, changes nothing, and lists every problem", () => {
    const project = createProject();
    const { configure, factory, explain } = configurable();
    configure({ rules: { logs: "*", level: "warn" } });
    const appenders = { a: { type: "file", path: project.path("a.log") }, b: list("b"), c: { type: "fiel" } };
    const error = thrownBy(() => configure({ appenders, rules: [{ logs: "*", conect: "a" }] }));
    expect(error.code).toBe("INVALID_CONFIG");
    expect(linesOf(error.message)).toEqual([
      expect.stringMatching(/^configure: appenders\.c\.type: No type named "fiel"\. Did you mean "file"/),
      expect.stringMatching(/^configure: rules\[0\]\.conect: Unknown key "conect"\. Did you mean "connect"/),
    ]);
    expect([existsSync(project.path("a.log")), factory.mock.calls, explain("x").level]).toEqual([
      false,
      [],
      "warn",
    ]);
  });

  test("deletes no archive", () => {
    const project = createProject({ "a.log.2026-01-01.000001": "old" });
    const a = { type: "file", path: project.path("a.log"), rotate: { size: 9, keep: { files: 0 } } };
    thrownBy(() => configurable().configure({ appenders: { a, b: { type: "file", path: "." } } }));
    expect(project.read("a.log.2026-01-01.000001")).toBe("old");
  });

  test("closes what it had opened when a later output cannot be opened", () => {
    const { configure, lists, stats } = configurable();
    const error = thrownBy(() => configure({ appenders: { a: list("a"), b: { type: "file", path: "." } } }));
    expect([error.code, lists.a.close.mock.calls.length, stats()]).toEqual(["OPEN_FAILED", 1, {}]);
  });

  test.each([
    [null, /must be a mapping/],
    [{ rules: [{ logs: "*" }] }, /rules\[0\]: This rule does nothing/],
    [{ rules: [{ connect: "a" }] }, /"logs" is missing/],
    [{ rules: [{ logs: "*,-a", level: "info" }] }, /cannot exclude/],
    [{ rules: [{ logs: "*", connect: ["x"] }] }, /connect\[0\]: No appender, modifier or filter named "x"/],
    [{ appenders: { a: list("a") }, rules: { logs: "*", connect: "a", disconnect: "a" } }, /both connects/],
    [{ appenders: { a: { type: "redact" } } }, /makes a modifier, not an appender/],
    [{ appenders: { a: { path: "x" } } }, /"type" is missing/],
    [{ appenders: { a: list("a") }, filters: { a: { type: "sample", rate: 1 } } }, /a filter already/],
    [{ appenders: { a: list("a", { otherwise: "b" }), b: list("b", { otherwise: "a" }) } }, /loop/],
    [
      { appenders: { a: { type: "memory", dumpOn: { level: "error", to: "b" } } } },
      /dumpOn\.to: No appender/,
    ],
    [{ appenders: { a: { type: "file", path: "~/a.log" } } }, /~ is not expanded/],
    [{ filters: { a: list("a") } }, /must be a function/],
  ])("%j", (config, message) => expect(() => configurable().configure(config)).toThrow(message));
});

describe("variables", () => {
  const expanded = (template) => {
    const { configure, factory } = configurable();
    vi.stubEnv("SET", "a$&{b}").stubEnv("EMPTY", "");
    configure({ appenders: { a: list("a", { nested: [template.replaceAll("#", "$")] }) } });
    return factory.mock.calls[0][0].nested[0];
  };

  test.each([
    ["#{SET}/x", "a$&{b}/x"],
    ["#{SET:-d}#{UNSET:-d:e}#{EMPTY:-f}#{EMPTY}", "a$&{b}d:ef"],
    ["##{SET} #SET", "$\x7bSET} $SET"],
  ])("%s", (template, expected) => expect(expanded(template)).toBe(expected));

  test.each([
    ["#{UNSET}", /nested\[0\]: The variable UNSET is not set/],
    ["#{SET:d}", /is not \$\{VAR\}/],
    ["#{SET", /is not \$\{VAR\}/],
    ["#{UNSET:-#{SET}}", /is not \$\{VAR\}/],
  ])("%s is refused", (template, message) => expect(() => expanded(template)).toThrow(message));
});

describe("the string form", () => {
  test("sets levels, filters, a file and its format", async () => {
    const project = createProject();
    const { configure, getLog, shutdown, fallback } = bareManager();
    const options = `category=flow,-details;keyword=*,-acd;file=${project.path("app.log")};roll=10MB;format={log}; {msg}`;
    configure(`Warning, db.*=DEBUG,-db.pool,web.{a,b};${options}`);
    for (const name of ["app", "db.x", "db.pool", "web.b"]) {
      for (const level of ["trace", "debug", "warn"]) getLog(name).at(level, level);
    }
    for (const fields of [{ category: "flow" }, { category: "other" }, { keyword: "acd" }])
      getLog("f").warn("m", fields);
    await shutdown();
    const lines = [
      "app; warn",
      "db.x; debug",
      "db.x; warn",
      "web.b; trace",
      "web.b; debug",
      "web.b; warn",
      "f; m",
    ];
    expect([linesOf(project.read("app.log")), fallback.entries]).toEqual([lines, []]);
  });

  test("a new roll for the same file takes effect", async () => {
    const project = createProject();
    const { configure, getLog, shutdown } = bareManager();
    for (const roll of ["10MB", "1KB"])
      configure(`info;file=${project.path("app.log")};roll=${roll};format={msg}`);
    const lines = ["a", "b"].map((letter) => letter.repeat(600));
    for (const line of lines) getLog("app").info(line);
    await shutdown();
    expect([logFiles(project.dir).length, allLines(project.dir)]).toEqual([2, lines]);
  });

  test("brings a console only if there is no file and no registered appender", () => {
    const { configure, appender, stats } = bareManager();
    configure("debug");
    configure("category=a");
    expect(Object.keys(stats())).toEqual(["configure:console"]);
    appender("own", collector());
    configure("debug");
    expect(Object.keys(stats())).toEqual(["own"]);
  });

  test.each([
    ["db=lound", /No level named "lound"/],
    ["warn db=debug", /Put commas/],
    ["none", /write off/],
    ["warn,file=a.log", /Put a ";"/],
    [";file=$HOME/a.log", /not expanded/],
    ["db=", /no level after/],
    ["-db=debug", /both disables/],
    ["warn;db=debug", /Unknown option "db"/],
    ["warn;debug", /not key=value/],
    [";fiel=a", /Did you mean "file"/],
    [";roll=1MB", /needs a "file"/],
    [";file=a;file=b", /given twice/],
    [";file=a;roll=big", /must be a size/],
    [";format={mesg}", /Did you mean "msg"/],
  ])("%j is refused", (text, message) => expect(() => bareManager().configure(text)).toThrow(message));
});

describe("PATCHLOG", () => {
  const program = (setUp) => `import * as patchlog from "patchlog";
    const { appender, configure, defineLevel, flushLogCache, getLog, manipulateLogs, toConsole } = patchlog;
    const say = (when) => { for (const level of ["debug", "info"]) getLog("db").at(level, when + " " + level); };
    const own = () => appender("own", toConsole({ format: "own {msg}" })).connect("*");
    ${setUp}`;
  const outputOf = async (PATCHLOG, setUp) => {
    const { stdout, stderr, code } = await run(program(setUp), { env: { PATCHLOG } });
    return [linesOf(stdout), stderr, code];
  };

  test("alone, sends everything to the console", async () => {
    expect(await outputOf("debug;format={msg}", 'say("early");')).toEqual([
      ["early debug", "early info"],
      "",
      0,
    ]);
  });

  test("ranks above early code and the configuration, and below later code", async () => {
    const setUp = `own(); manipulateLogs("*").setLevel("error"); say("early");
      configure({ rules: { logs: "*", level: "warn" } }); say("configured");
      manipulateLogs("*").setLevel("info"); say("late");`;
    const lines = ["early debug", "early info", "configured debug", "configured info", "late info"];
    expect(await outputOf("db=debug", setUp)).toEqual([lines.map((line) => `own ${line}`), "", 0]);
  });

  test.each(["flushLogCache();", ""])(
    "is read again at the replay or release, so a .env file counts (%s)",
    async (end) => {
      const setUp = `say("early"); process.env.PATCHLOG = "debug"; own(); ${end}`;
      expect(await outputOf("", setUp)).toEqual([["own early debug", "own early info"], "", 0]);
    },
  );

  test("may name a level that the application defines", async () => {
    const setUp = 'defineLevel("chatty", 15); own(); flushLogCache(); say("m");';
    expect(await outputOf("db=chatty", setUp)).toEqual([["own m debug", "own m info"], "", 0]);
  });

  test.each(["db=lound", "debug;file=.", "debug;nonsense"])(
    "%j is reported once and ignored",
    async (value) => {
      const result = await outputOf(value, 'say("m"); own(); flushLogCache(); configure({});');
      expect(result).toEqual([
        ["own m info"],
        expect.stringMatching(/^patchlog: Ignored PATCHLOG: .*\n$/),
        0,
      ]);
    },
  );

  test("a bad value is reported even if nothing is ever logged", async () => {
    expect(await outputOf("db=lound", "")).toEqual([[], expect.stringContaining("lound"), 0]);
  });
});
