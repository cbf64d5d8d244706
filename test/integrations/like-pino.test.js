// The same options and calls go to a real pino and to `asPino`, and their lines are compared.
import { hostname } from "node:os";
import pino from "pino";
import { describe, expect, test } from "vitest";
import { asPino, createFormatter, redact } from "../../src/index.ts";
import { bareManager } from "../support/manager.js";

/** The lines of both, each followed by what `use` returned. */
function both(options, use) {
  const [theirs, ours] = [[], []];
  const keep = (lines) => (line) => {
    const { time, pid, hostname: host, ...rest } = JSON.parse(line);
    expect([typeof time, pid, host]).toEqual(["number", process.pid, hostname()]);
    lines.push(rest);
  };
  const { appender, getLog, errors } = bareManager();
  const format = createFormatter("pino");
  appender("out", (entry) => keep(ours)(format(entry)), { level: "trace" }).connect("*");
  const all = { level: "info", ...options };
  for (const [lines, logger] of [
    [theirs, pino({ ...all, name: "app" }, { write: keep(theirs) })],
    [ours, asPino(getLog("app"), all)],
  ]) {
    const result = use(logger);
    if (result !== undefined) lines.push(result);
  }
  expect(errors).toEqual([]);
  return { theirs, ours };
}

const error = Object.assign(new RangeError("boom"), { code: "E1" });
const data = () => ({
  user: { id: 1, pin: 2, "a-b": 3 },
  cards: [{ number: 4, kind: "x" }, { number: 5 }],
  token: "t",
});
const LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"];
const callAll = (logger, levels = LEVELS) => void levels.map((level) => logger[level](level));

const OPTIONS = [
  {},
  ...["trace", "warn", "WARN", "silent"].map((level) => ({ level })),
  { msgPrefix: "[a] " },
  { serializers: { user: (user) => user.id, token: () => undefined, err: pino.stdSerializers.err } },
  { customLevels: { audit: 45, fine: 15 } },
  { customLevels: { audit: 45 }, level: "audit" },
  ...[
    ["user.pin", "token", "missing.key"],
    ["cards[*].number"],
    ['user["a-b"]'],
    ["*.pin"],
    ["user.*"],
  ].flatMap((paths) => [
    { redact: paths },
    { redact: { paths, censor: "***" } },
    { redact: { paths, censor: null } },
    { redact: { paths, censor: (value) => `${typeof value}!` } },
    { redact: { paths, remove: true } },
  ]),
  { redact: { paths: ["user.pin", "token"], censor: (_, path) => path.join("/") } },
];

const CALLS = [
  callAll,
  (logger) => logger.warn(data(), "m"),
  (logger) => logger.warn("m %j", data()),
  (logger) => logger.warn("%s %d %i %f %o %O 100%% %s", "a", "1.5", 2.7, 0.5, { b: 1 }, [1]),
  (logger) => logger.warn("100% %s"),
  (logger) => logger.warn({ a: 1 }, "%s and %s", "b", null),
  (logger) => logger.warn({ msg: "own", a: 1 }),
  (logger) => logger.warn(null, "m"),
  (logger) => logger.warn(undefined, "m"),
  (logger) => logger.warn({ a: undefined, b: null, c: new Date(0), d: { toJSON: () => 1 }, e: '\n"é' }, ""),
  (logger) => logger.error(error),
  (logger) => logger.error(error, "m"),
  (logger) => logger.error({ err: error, a: 1 }),
  (logger) => logger.error({ err: "text" }, "m"),
  (logger) => logger.child(data()).child({ a: 1 }).warn({ b: 2 }, "m"),
  (logger) => logger.child({ a: 1 }).child({ a: 2 }).warn({ a: 3 }, "m"),
  (logger) => logger.child({ name: "db" }).child({ a: 1 }).warn("m"),
  (logger) => callAll(logger.child({ a: 1 }, { level: "debug" })),
  (logger) => callAll(logger.child({}, { level: "error" }).child({})),
  (logger) => logger.child({}, { msgPrefix: "[b] " }).warn("%s", "m"),
  (logger) => logger.child({ a: 1 }, { serializers: { a: String } }).warn(data(), "m"),
  (logger) => callAll(logger, Object.keys(logger.levels.values).sort()),
  (logger) => callAll(logger.child({}), Object.keys(logger.levels.values).sort()),
  (logger) => logger.child({}, { customLevels: { trail: 55 }, level: "info" }).trail("m"),
  (logger) => {
    const child = logger.child({});
    logger.level = "error";
    callAll(child);
    child.level = "debug";
    for (const each of [child, logger]) callAll(each);
  },
  (logger) => {
    logger.setBindings({ a: 1 });
    logger.child({ b: 2 }).warn("m");
  },
  (logger) => [
    logger.level,
    logger.levelVal,
    logger.msgPrefix,
    { ...logger.levels.values },
    { ...logger.levels.labels },
  ],
  (logger) => ["trace", "info", "error", "audit", "unknown"].map((level) => logger.isLevelEnabled(level)),
];

test.each(OPTIONS)("with the options %o, every call gives pino's lines", (options) => {
  for (const use of CALLS) {
    const { theirs, ours } = both(options, use);
    expect.soft(ours, String(use)).toEqual(theirs);
  }
});

/** docs/coming-from.md lists these. */
describe("differences that are meant", () => {
  const caused = new Error("outer", { cause: new Error("inner") });

  test.each([
    ["a value without a placeholder is kept", {}, (l) => l.info("m", 7), { args: undefined }, { args: [7] }],
    ["%s shows an object", {}, (l) => l.info("%s", { a: 1 }), { msg: "[object Object]" }, { msg: '{"a":1}' }],
    ["%o quotes as JSON does", {}, (l) => l.info("%o", "a"), { msg: "'a'" }, { msg: '"a"' }],
    ["the message is always text", {}, (l) => l.info(7), { msg: 7 }, { msg: "7" }],
    ["there always is one", {}, (l) => l.info({ a: 1 }), { msg: undefined }, { msg: "" }],
    [
      "an error is whole under any key",
      {},
      (l) => l.info({ e: error }, "m"),
      { e: { code: "E1" } },
      { e: expect.objectContaining({ message: "boom" }) },
    ],
    [
      "a cause stays a field",
      {},
      (l) => l.info(caused),
      { err: expect.objectContaining({ message: "outer: inner" }) },
      {
        err: expect.objectContaining({
          message: "outer",
          cause: expect.objectContaining({ message: "inner" }),
        }),
      },
    ],
    [
      "an error's type is its name, and its errors keep their key",
      {},
      (l) => l.info(Object.assign(new AggregateError([], "m"), { name: "Many" })),
      { err: expect.objectContaining({ type: "AggregateError", aggregateErrors: [] }) },
      { err: expect.objectContaining({ type: "Many", errors: [] }) },
    ],
    ["a Set keeps its items", {}, (l) => l.info({ s: new Set([1]) }, "m"), { s: {} }, { s: [1] }],
    [
      "a field cannot pass for the level",
      {},
      (l) => l.info({ level: 1 }, "m"),
      { level: 1 },
      { level: 30, _level: 1 },
    ],
    [
      "nor for the name",
      {},
      (l) => l.info({ name: "Bo" }, "m"),
      { name: "Bo" },
      { name: "app", _name: "Bo" },
    ],
    [
      "a path hides at any depth and in any letter case",
      { redact: { paths: ["pin"], remove: true } },
      (l) => l.info({ pin: 1, user: { PIN: 2 } }, "m"),
      { pin: undefined, user: { PIN: 2 } },
      { pin: undefined, user: { PIN: "[Redacted]" } },
    ],
    [
      "a child's redact adds to its parent's",
      { redact: ["a"] },
      (l) => l.child({}, { redact: ["b"] }).info({ a: 1, b: 2 }, "m"),
      { a: 1, b: "[Redacted]" },
      { a: "[Redacted]", b: "[Redacted]" },
    ],
    [
      "a built-in level keeps its number",
      { customLevels: { notice: 31 } },
      (l) => l.notice("m"),
      { level: 31 },
      { level: 35 },
    ],
  ])("%s", (_, options, use, inPino, here) => {
    const { theirs, ours } = both(options, use);
    const pick = ([line]) =>
      Object.fromEntries(Object.keys({ ...inPino, ...here }).map((key) => [key, line[key]]));
    expect([pick(theirs), pick(ours)]).toEqual([inPino, here]);
  });
});

test("a censor that throws hides the value all the same, and the caller's object stays as it is", () => {
  const { appender, getLog } = bareManager();
  const entries = [];
  appender("out", (entry) => entries.push(entry.fields)).connect("*");
  const fields = data();
  const censor = (value) => {
    value.id = 0;
    throw new Error(String(value.pin));
  };
  asPino(getLog("app"), { redact: { paths: ["user"], censor } }).info(fields, "m");
  expect([entries[0].user, fields]).toEqual(["[Redacted]", data()]);
});

test("a child's name changes neither its log nor other formats, and lasts through the cache and redact", () => {
  const { appender, flushLogCache, getLog, modifier } = bareManager({ cache: true });
  asPino(getLog("shop")).child({ name: "db" }).info("m");
  const lines = [];
  for (const name of ["pino", "json"])
    appender(name, (entry) => lines.push(JSON.parse(createFormatter(name)(entry)))).connect("shop");
  modifier("secrets", redact()).connect("shop");
  flushLogCache();
  expect(lines.map(({ logger, name, _name }) => [logger, name, _name])).toEqual([
    [undefined, "db", undefined],
    ["shop", "db", undefined],
  ]);
});

test("a custom level that is taken, or is no number, is refused", () => {
  const log = bareManager().getLog("app");
  asPino(log, { customLevels: { audit: 45 } });
  expect(() => asPino(log, { customLevels: { audit: 46 } })).toThrow(/"audit" exists already/);
  expect(() => asPino(log, { customLevels: { other: "high" } })).toThrow(/must be a number/);
});
