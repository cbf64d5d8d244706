import { afterEach, describe, expect, test, vi } from "vitest";
import { byField, byThread, byTimeOfDay, rateLimit, sample } from "../../src/index.ts";
import { collector, entryOf, wiredManager } from "../support/manager.js";
import { run } from "../support/project.js";

afterEach(() => vi.useRealTimers().unstubAllEnvs().restoreAllMocks());

test.each([
  ["a,b*,-bc", ["a", "b", "bx", undefined, null, []], ["bc", "c", "ab", ""]],
  ["-a*, ab", ["x", "ab", 7], ["a", "ac"]],
  ["*, - a", ["b"], ["a"]],
  ["{4,5}??", [404, 500n], [200]],
  ["*,-acd", [["x", "y"]], [["x", "acd"]]],
  [["a", "-b"], ["a"], ["b", "c"]],
])("byField with %j", (list, passing, failing) => {
  const passes = (value) => byField("k", list)(entryOf({ k: value }));
  expect([...passing, ...failing].filter(passes)).toEqual(passing);
});

test("byField passes an entry without the field, whatever the key", () => {
  expect(byField("constructor", "a")(entryOf())).toBe(true);
});

test("filters read values from setFields, which can change at run time", () => {
  const { getLog, out, filter, manipulateLogs } = wiredManager();
  const log = getLog("app.db");
  filter("tier", byField("tier", "gold")).connect("*");
  for (const tier of ["gold", "free", undefined]) {
    manipulateLogs("app.*").setFields({ tier });
    log.info(String(tier));
  }
  expect(out.entries.map(({ msg, fields }) => [msg, fields])).toStrictEqual([
    ["gold", { tier: "gold" }],
    ["undefined", {}],
  ]);
});

test("byThread passes the given threads", () => {
  const filter = byThread(0, [2, 3]);
  expect([0, 1, 2, 3, 4].filter((thread) => filter(entryOf({}, { thread })))).toEqual([0, 2, 3]);
});

test.each([
  [
    ["09:00", "17:00"],
    ["09:00:00", "16:59:59"],
  ],
  [
    ["17:00", "9:00"],
    ["00:00:00", "08:59:59", "17:00:00"],
  ],
  [["00:00", "00:00:01", { utc: true }], ["09:00:00"]],
  [["17:00", "24:00"], ["17:00:00"]],
])("byTimeOfDay(%j)", (args, passing) => {
  vi.stubEnv("TZ", "Asia/Tokyo");
  const passes = (clock) =>
    byTimeOfDay(...args)(entryOf({}, { time: Date.parse(`2026-03-04T${clock}+09:00`) }));
  expect(["00:00:00", "08:59:59", "09:00:00", "16:59:59", "17:00:00"].filter(passes)).toEqual(passing);
});

test("sample passes its share", () => {
  let draws = 0;
  vi.spyOn(Math, "random").mockImplementation(() => (draws++ % 100) / 100);
  expect([0, 0.25, 1].map((rate) => Array(100).fill(entryOf()).filter(sample(rate)).length)).toEqual([
    0, 25, 100,
  ]);
});

test.each([
  () => byField("k", ""),
  () => byField("k", "a,-"),
  () => byField("", "a"),
  () => byThread(),
  () => byThread("main"),
  () => byTimeOfDay("9am", "17:00"),
  () => byTimeOfDay("09:00", "25:00"),
  () => byTimeOfDay("09:00", "09:00"),
  () => sample(10),
  () => rateLimit(0),
])("%s is refused", (mistake) => expect(mistake).toThrow(expect.objectContaining({ name: "PatchlogError" })));

describe("rateLimit", () => {
  test("limits each log, and reports what it held back when the time is over", () => {
    vi.useFakeTimers();
    const { log, getLog, out, filter } = wiredManager();
    filter("limit", rateLimit(2, 500)).connect("*");
    for (const level of ["info", "info", "info", "error", "info"]) log.at(level, "burst");
    getLog("other").info("other");
    vi.advanceTimersByTime(500);
    log.info("again");
    expect(out.messages()).toEqual(["burst", "burst", "other", "rateLimit held back 3 entries", "again"]);
    expect(out.entries[3]).toMatchObject({ log: "app", level: "error", fields: { held: 3 } });
  });

  test("reports each log's period once, when that period is over", () => {
    vi.useFakeTimers();
    const { log, getLog, out, filter } = wiredManager();
    const held = () =>
      out.entries.filter(({ fields }) => fields.held).map(({ log, fields }) => [log, fields.held]);
    filter("limit", rateLimit(1, 2000)).connect("*");
    const other = getLog("other");
    log.info("m");
    vi.advanceTimersByTime(1500);
    for (const { info } of [other, other, log]) info("m");
    vi.advanceTimersByTime(500);
    expect(held()).toEqual([["app", 1]]);
    other.info("m");
    vi.advanceTimersByTime(1500);
    expect(held()).toEqual([
      ["app", 1],
      ["other", 2],
    ]);
  });

  test("each report has the level of the worst entry held back since the one before", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const { log, out, filter, flush } = wiredManager();
    filter("limit", rateLimit(1, 60_000)).connect("*");
    log.info("passes");
    for (const level of ["error", "info"]) {
      log.at(level, "held");
      await flush();
    }
    expect(out.entries.slice(1)).toMatchObject([
      { level: "error", fields: { held: 1 } },
      { level: "info", fields: { held: 1 } },
    ]);
  });

  test("as an appender's filter, reports to that appender alone, at a flush too", async () => {
    const { log, out, appender, flush } = wiredManager();
    const limited = collector();
    appender("limited", limited, { filter: rateLimit(1, 60_000) }).connect("*");
    log.info("one");
    log.info("two");
    await flush();
    expect([limited.messages(), out.messages()]).toEqual([
      ["one", "rateLimit held back 1 entry"],
      ["one", "two"],
    ]);
  });

  test.each(["limit", '(entry) => entry.level === "error" || limit(entry)'])(
    "reports at exit, as %s",
    async (fn) => {
      const { stdout } =
        await run(`import { appender, filter, flushLogCache, getLog, rateLimit, toConsole } from "patchlog";
      const limit = rateLimit(1, 3_600_000);
      appender("out", toConsole({ format: "{msg}", buffer: true })).connect("*");
      filter("limit", ${fn}).connect("*");
      flushLogCache();
      for (let n = 0; n < 5; n++) getLog("a").info("m");`);
      expect(stdout).toBe("m\nrateLimit held back 4 entries\n");
    },
  );
});
