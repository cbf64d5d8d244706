import { stripVTControlCharacters } from "node:util";
import { afterEach, describe, expect, test, vi } from "vitest";
import { createPretty } from "../../src/formats/pretty/line.ts";
import { COLOURS, NO_COLOURS, wantsColour } from "../../src/formats/pretty/palette.ts";
import { createFormatter } from "../../src/index.ts";
import { entryOf, TIME } from "../support/manager.js";

afterEach(() => vi.unstubAllEnvs());

const site = { file: "src/a.ts", line: 3, column: 7, function: "run" };
const errorOf = (message, frames, rest) =>
  Object.assign(new Error(message), { stack: [`Error: ${message}`, ...frames].join("\n    at "), ...rest });
const err = errorOf("outer", ["a (a.js:1:1)", "b (b.js:1:1)", "c (c.js:1:1)"], {
  code: "E1",
  cause: errorOf("inner", ["z (z.js:1:1)", "b (b.js:1:1)", "c (c.js:1:1)"]),
});

describe("json", () => {
  const json = createFormatter("json");
  const head = '{"time":"2026-01-02T03:04:05.678Z","level":"info","logger":"a.b","msg":"hi"';

  test("has time, level, logger and msg, then the fields", () => {
    expect(json(entryOf({ pool: 4 }))).toBe(`${head},"pool":4}\n`);
  });

  test("has site and thread after msg", () => {
    const expected = `${head},"site":${JSON.stringify(site)},"thread":2,"a":1}\n`;
    expect([1, 2].map(() => json(entryOf({ a: 1 }, { site, thread: 2 })))).toEqual([expected, expected]);
  });

  test("renames a field that clashes until it is unique", () => {
    expect(json(entryOf({ msg: 1, _msg: 2, site: 3 }))).toBe(`${head},"__msg":1,"_msg":2,"_site":3}\n`);
  });
});

describe("text", () => {
  const text = (...args) => createFormatter("text")(entryOf(...args));
  const head = "2026-01-02T03:04:05.678Z INFO  a.b";

  test("is one line, with quotes only where they are needed", () => {
    expect(text({ pool: 4 })).toBe(`${head} hi pool=4\n`);
    expect(text({ a: "x y", "b=": "", c: "é", d: { e: [1] } }, { site, thread: 2 })).toBe(
      `${head} hi a="x y" "b="="" c=é d={"e":[1]} [thread 2] (src/a.ts:3:7)\n`,
    );
  });

  test("indents further lines and escapes control characters", () => {
    expect(text({}, { msg: "one\r\ntwo\x1b[0m\n" })).toBe(`${head} one\\r\n    two\\u001b[0m\\n\n`);
  });

  test("shows an error and its cause below the line", () => {
    expect(text({ err, id: 1 }).split("\n")).toEqual([
      `${head} hi id=1`,
      "    err: Error: outer code=E1",
      ...["a", "b", "c"].map((name) => `        at ${name} (${name}.js:1:1)`),
      "        cause: Error: inner",
      ...["z", "b", "c"].map((name) => `            at ${name} (${name}.js:1:1)`),
      "",
    ]);
  });

  test("shows a message that changed after the stack was made", () => {
    const changed = errorOf("old", ["a (a.js:1:1)"], {});
    changed.message = "new";
    expect(text({ changed })).toMatch(/changed: Error: new\n +Error: old\n +at a/);
  });
});

describe("pretty", () => {
  test("aligns messages, and unfolds what is too long for the line", () => {
    vi.stubEnv("TZ", "Asia/Kolkata");
    const pretty = createPretty(NO_COLOURS);
    const order = { id: 7, items: [{ sku: "A".repeat(30) }, { sku: "B".repeat(30) }], tags: new Set(["x"]) };
    const entries = [
      entryOf({ user: { id: 1 } }, { log: "app.http.server" }),
      entryOf({ order }, { log: "数据库", level: "notice" }),
      entryOf({ err }, { level: "error" }),
    ];
    expect(entries.map(pretty).join("\n").split("\n")).toEqual([
      "08:34:05.678 INFO   app.http.server hi  user={ id: 1 }",
      "08:34:05.678 NOTICE 数据库          hi",
      "             │ order:",
      "             │   id: 7",
      "             │   items:",
      `             │     - { sku: "${"A".repeat(30)}" }`,
      `             │     - { sku: "${"B".repeat(30)}" }`,
      '             │   tags: Set { "x" }',
      "08:34:05.678 ERROR  a.b             hi",
      "             │ err: Error: outer code=E1",
      ...["a", "b", "c"].map((name) => `             │   at ${name} (${name}.js:1:1)`),
      "             │   caused by: Error: inner",
      "             │     at z (z.js:1:1)",
      "             │     … 2 more, as above",
    ]);
  });

  test("colour changes nothing else, and a log keeps its colour", () => {
    const entry = entryOf({ err, n: 1, list: [true] }, { site });
    const [first, second] = [1, 2].map(() => createPretty(COLOURS)(entry));
    expect(first).toBe(second);
    expect(first).toContain("\x1b[38;5;");
    expect(stripVTControlCharacters(first)).toBe(createPretty(NO_COLOURS)(entry));
  });

  test.each([
    [{}, true, true],
    [{}, false, false],
    [{ NO_COLOR: "1" }, true, false],
    [{ NO_COLOR: "" }, true, true],
    [{ TERM: "dumb" }, true, false],
    [{ FORCE_COLOR: "1", NO_COLOR: "1" }, false, true],
    [{ FORCE_COLOR: "0" }, true, false],
    [{ FORCE_COLOR: "" }, false, true],
    [{ FORCE_COLOR: "off" }, true, false],
    [{ FORCE_COLOR: "2", NO_COLOR: "1" }, false, true],
    [{ NODE_DISABLE_COLORS: "1" }, true, false],
  ])("with %j and terminal %s, colour is %s", (env, terminal, expected) => {
    expect(wantsColour(env, () => terminal)).toBe(expected);
  });
});

describe("templates", () => {
  const entry = entryOf({ pool: 4, user: { name: "a b" }, "x.y": 1 }, { site, thread: 2 });

  test.each([
    [
      "{file}({line}) - {time:%H:%M:%S.%L} {level:5} {log}: {msg}",
      "src/a.ts(3) - 22:04:05.678 INFO  a.b: hi",
    ],
    [
      "{utc} | {time:%F %T %z} | {utc:%FT%TZ}",
      "2026-01-02T03:04:05.678Z | 2026-01-01 22:04:05 -0500 | 2026-01-02T03:04:05Z",
    ],
    ["{time}", "2026-01-01T22:04:05.678-05:00"],
    ["{time:%a %d %b %y %I%p %s 100%%}", "Thu 01 Jan 26 10PM 1767323045 100%"],
    ["{function}:{column} {thread} {pid}", `run:7 2 ${process.pid}`],
    ["{fields}", 'pool=4 user={"name":"a b"} x.y=1'],
    ["{fields.user.name}|{fields.x.y}|{fields.none}|{fields.constructor}|", "a b|1|||"],
    ["[{log:>5}] [{fields.pool:3}] {{é}}\n", "[  a.b] [4  ] {é}"],
    ["{msg} {fields.none}", "hi"],
  ])("%j", (template, expected) => {
    vi.stubEnv("TZ", "America/New_York");
    expect(createFormatter(template)(entry)).toBe(`${expected}\n`);
  });

  test.each([
    ["00:30", "12:30 AM"],
    ["12:30", "12:30 PM"],
  ])("on a twelve-hour clock, %s is %s", (clock, shown) => {
    const time = Date.parse(`2026-01-02T${clock}Z`);
    expect(createFormatter("{utc:%I:%M %p}")({ ...entry, time })).toBe(`${shown}\n`);
  });

  test("time text is worked out once a second, and follows a clock change", () => {
    vi.stubEnv("TZ", "Europe/Berlin");
    const format = createFormatter("{time:%T.%L%z}");
    const offset = vi.spyOn(Date.prototype, "getTimezoneOffset");
    const change = Date.parse("2026-10-25T01:00:00Z");
    expect([-900, -1, 0, 5].map((ms) => format(entryOf({}, { time: change + ms })))).toEqual([
      "02:59:59.100+0200\n",
      "02:59:59.999+0200\n",
      "02:00:00.000+0100\n",
      "02:00:00.005+0100\n",
    ]);
    expect(offset).toHaveBeenCalledTimes(2);
    offset.mockRestore();
  });

  test("a blank last line of a message stays indented", () => {
    expect(createFormatter("{msg}")(entryOf({}, { msg: "a\n " }))).toBe("a\n     \n");
  });

  test("logged text is never read as a template", () => {
    expect(createFormatter("{msg}")(entryOf({}, { msg: "{pid} %H $&" }))).toBe("{pid} %H $&\n");
  });

  test.each([
    ["{mesg}", /Did you mean "msg"/],
    ["{msg", /lone "\{"/],
    ["{level:wide}", /must be a number/],
    ["{time:%Q}", /unknown code "%Q"/],
    ["{constructor}", /no placeholder/],
  ])("%j is refused", (template, message) => expect(() => createFormatter(template)).toThrow(message));
});

test("a format function's text ends in exactly one newline", () => {
  for (const end of ["", "\n", "\n\n"])
    expect(createFormatter(({ time }) => time + end)(entryOf())).toBe(`${TIME}\n`);
  expect(() => createFormatter(() => {})(entryOf())).toThrow(/returned undefined/);
});

test("json and logfmt rename a taken key by one rule, which leaves other fields their names", () => {
  const fields = { msg: 1, _msg: 2, __msg: 3, ___msg: 4, ____msg: 5, level: 6, _level: 7 };
  const names = ["_5_msg", "_msg", "__msg", "___msg", "____msg", "__level", "_level"];
  expect(Object.keys(JSON.parse(createFormatter("json")(entryOf(fields)))).slice(4)).toEqual(names);
  expect(
    createFormatter("logfmt")(entryOf(fields))
      .match(/\w+(?==)/g)
      .slice(4),
  ).toEqual(names);
});
