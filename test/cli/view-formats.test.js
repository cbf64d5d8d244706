import { Writable } from "node:stream";
import { describe, expect, test } from "vitest";
import winston from "winston";
import { parseFilters } from "../../src/cli/view/selection.ts";
import { createFormatter } from "../../src/index.ts";
import { EntryReader } from "../../src/reading/reader.ts";
import { CLI, patchlog } from "../support/cli.js";
import { entryOf, TIME } from "../support/manager.js";
import { createProject, linesOf, parseLines } from "../support/project.js";
import { read } from "../support/reading.js";

const json = createFormatter("json");

const withStack = (error) =>
  Object.assign(error, { stack: `${error}\n    at f (a.js:1:2)\n    at g (a.js:3:4)` });
const err = Object.assign(withStack(new RangeError("too far", { cause: withStack(new Error("root")) })), {
  code: "E1",
});
const ENTRIES = [
  entryOf({ n: 1, text: 'a "b" c=d', user: { id: 7 }, ok: true }, { msg: "one two" }),
  entryOf(
    {
      trace_id: "t1",
      http: { method: "GET", path: "/a", status: 500, duration: 250, route: "/:x" },
      sql: "a\n  b",
      err,
    },
    { level: "error", severity: 50, log: "db", msg: "first\nsecond", thread: 2 },
  ),
  entryOf({}, { level: "fatal", severity: 60, msg: "" }),
];
const written = (format) => ENTRIES.map(createFormatter(format)).join("");
const EXPECTED = parseLines(written("json"));

test.each(["text", "logfmt", "ecs", "gcp", "datadog", "lambda"])(
  "%s reads back as it was logged",
  (format) => {
    expect(read(written(format))).toEqual(EXPECTED);
  },
);

test("pino and journald do too, but for what they add or lack", () => {
  expect(read(written("pino"))).toMatchObject(EXPECTED);
  expect(read(written("journald"))).toEqual(
    EXPECTED.map((entry) => ({ ...entry, time: expect.any(String) })),
  );
});

test("a field with another shape's key does not change how a line is read", () => {
  const entry = entryOf({ level: "fatal", severity: "ALERT", status: "error", "log.level": "fatal" });
  for (const format of ["json", "ecs", "gcp", "datadog", "lambda"])
    expect(read(createFormatter(format)(entry))[0].level, format).toBe("info");
});

test("winston's JSON, with its levels, labels and errors", async () => {
  const lines = [];
  const stream = new Writable({ write: (line, _, done) => done(void lines.push(line)) });
  const { combine, errors, label, json } = winston.format;
  const logger = winston.createLogger({
    level: "silly",
    format: combine(errors({ stack: true }), label({ label: "w" }), json()),
    transports: [new winston.transports.Stream({ stream })],
  });
  logger.verbose("a", { n: 1 }).error(new TypeError("b"));
  await new Promise((resolve) => logger.on("finish", resolve).end());
  expect(read(lines.join(""))).toMatchObject([
    { level: "debug", logger: "w", msg: "a", n: 1 },
    { level: "error", msg: "b", err: { name: "TypeError" } },
  ]);
});

describe.each([
  ["sorted", winston.format.json()],
  ["unsorted", winston.format.json({ deterministic: false })],
  ["timed", winston.format.combine(winston.format.timestamp(), winston.format.json())],
])("winston's %s JSON", (kind, format) => {
  test.each([
    ["error", [{ message: { a: 1 } }], { level: "error", msg: "", fields: { message: { a: 1 } } }],
    ["error", [new Error("x")], { level: "error", msg: "", fields: {} }],
    ["error", [Object.assign(new Error("x"), { code: 1 })], { level: "error", msg: "", fields: { code: 1 } }],
    ["warn", [{ code: 5 }], { level: "warn", msg: "", fields: { message: { code: 5 } } }],
    ["verbose", [5], { level: "debug", msg: "", fields: { message: 5 } }],
    ["info", ["took", { time: 250 }], { level: "info", msg: "took", fields: { time: 250 } }],
    ["info", ["up", { stack: "prod-eu" }], { level: "info", msg: "up", fields: { stack: "prod-eu" } }],
    ["info", ["real", { msg: "other" }], { level: "info", msg: "real", fields: { msg: "other" } }],
  ])("of %s(%j)", async (method, args, expected) => {
    const [reader, found] = [new EntryReader(true, "app.log"), []];
    const stream = new Writable({ write: (line, _, done) => done(reader.push(`${line}`.trim(), found)) });
    const transports = [new winston.transports.Stream({ stream })];
    const logger = winston.createLogger({ level: "silly", format, transports });
    logger[method](...args.map((arg) => (arg.constructor === Object ? { ...arg } : arg)));
    await new Promise((resolve) => logger.on("finish", resolve).end());
    const [{ level, msg, fields, time }] = found;
    expect({ level, msg, fields }).toEqual(expected);
    expect(time > Date.UTC(2020)).toBe(kind === "timed");
  });
});

test("other loggers' `msg` and `time` win over fields named as winston's members", () => {
  const entry = entryOf({ message: "field", timestamp: "2020-01-01T00:00:00Z" });
  const lines = ["json", "logfmt", "pino"].map((format) => createFormatter(format)(entry));
  lines.push(`{"level":"info","message":"field","msg":"hi","time":${TIME}}\n`);
  for (const line of lines)
    expect(read(line)).toMatchObject([{ msg: "hi", message: "field", time: new Date(TIME).toISOString() }]);
});

test.each(['{"level":3,"name":"cave"}', '{"level":"high","message":{}}', '{"level":"debug","port":80}'])(
  "%s is no entry",
  (line) => expect(read(line)).toEqual([line]),
);

const STAMP = "2026-01-02T03:04:09.123456789Z";
const halves = (line) => [line.slice(0, 9), line.slice(9)];

describe.each([
  ["docker compose", (line) => `web-1  | ${line}`, { container: "web-1" }],
  [
    "docker compose with colour and times",
    (line) => `\x1b[36mweb-1  | \x1b[0m${STAMP} ${line}`,
    { container: "web-1" },
  ],
  ["kubectl", (line) => `[pod/web-5d4f/app] ${STAMP} ${line}`, { pod: "web-5d4f", container: "app" }],
  [
    "Docker's json-file",
    (line) =>
      halves(`${line}\n`)
        .map((log) => JSON.stringify({ log, stream: "stdout", time: STAMP }))
        .join("\n"),
    {},
  ],
  [
    "a container runtime",
    (line) =>
      halves(line)
        .map((part, n) => `${STAMP} stdout ${"PF"[n]} ${part}`)
        .join("\n"),
    {},
  ],
])("lines from %s", (_, wrap, names) => {
  test.each(["json", "text", "logfmt"])("hold %s", (format) => {
    expect(read(linesOf(written(format)).map(wrap).join("\r\n"))).toEqual(
      EXPECTED.map((entry) => ({ ...entry, ...names })),
    );
  });

  test("give their time to an entry that has none, and no entry to indented text", () => {
    const [entry, forged] = read(
      [wrap('{"level":"info","message":"m"}'), wrap(`    ${json(entryOf())}`.trimEnd())].join("\n"),
    );
    expect([entry.msg, typeof forged]).toEqual(["m", "string"]);
    if (wrap("").includes(STAMP)) expect(entry.time).toBe("2026-01-02T03:04:09.123Z");
  });
});

test("parts of two streams are kept apart, and the kubelet's path names the container", () => {
  const [start, end] = halves(json(entryOf()).trim());
  const lines = [`stdout P ${start}`, "stderr F plain", `stdout F ${end}`, "stdout P cut"].map(
    (line) => `${STAMP} ${line}`,
  );
  expect(read(lines.join("\n"), `/var/log/containers/web-5d4f_shop_app-${"a".repeat(64)}.log`)).toMatchObject(
    ["plain", { msg: "hi", pod: "web-5d4f", container: "app" }, "cut"],
  );
});

describe("containers whose lines are mixed", () => {
  const start = (name, msg) => `${name} | 2026-01-02T03:04:05.678Z INFO  app ${msg}`;
  function setUp() {
    const [reader, found] = [new EntryReader(true, "-"), []];
    return { reader, found, push: (line) => reader.push(line, found) };
  }

  test("keep their own stacks, and the order of first lines", () => {
    const lines = [
      start("a-1", "one"),
      start("b-1", "two"),
      "a-1 |     err: Error: boom",
      "c-1 | plain",
      "b-1 |     err: Error: bang",
      start("b-1", "three"),
      "a-1 |         at f (a.js:1:2)",
    ];
    expect(read(lines.join("\n"))).toMatchObject([
      { msg: "one", container: "a-1", err: { stack: "Error: boom\n    at f (a.js:1:2)" } },
      { msg: "two", container: "b-1", err: { message: "bang" } },
      "c-1 | plain",
      { msg: "three" },
    ]);
  });

  test.each([
    ["lines", 1000, () => "b-1 | plain"],
    ["characters", 8, () => `b-1 | ${"x".repeat(1 << 20)}`],
    ["containers", 64, (n) => start(`b-${n}`, "m")],
  ])("wait behind a quiet one for only so many %s", (_, count, lineOf) => {
    const { found, push } = setUp();
    push(start("a-1", "quiet"));
    for (let n = 1; n < count; n++) push(lineOf(n));
    expect(found).toHaveLength(0);
    push(lineOf(count));
    expect(found[0].msg).toBe("quiet");
  });

  test("wait behind a quiet one only until it has been idle for a while", () => {
    const { reader, found, push } = setUp();
    const countAfter = (line, now) => {
      push(line);
      reader.settleIdle(found, now, 100);
      return found.length;
    };
    expect([
      countAfter(start("a-1", "quiet"), 0),
      countAfter("b-1 | plain", 60),
      countAfter("a-1 |     err: Error: boom", 120),
      countAfter("b-1 | plain", 180),
      countAfter("b-1 | plain", 240),
    ]).toEqual([0, 0, 0, 0, 4]);
  });
});

describe("selecting", () => {
  const input = [
    entryOf({ id: "r1", http: { status: 200 }, tags: ["a", "b"] }, { msg: "one" }),
    entryOf({ id: "r2", http: { status: 503 }, "a.b": 1 }, { msg: "two", time: TIME + 60_000 }),
    entryOf({}, { msg: "three", time: TIME + 120_000 }),
  ]
    .map(createFormatter("gcp"))
    .join("");
  const view = (args) => patchlog(createProject(), ["view", "--format", "{msg}", ...args], { input }).done;

  test.each([
    [["id=r2"], "two"],
    [["id!=r2"], "one three"],
    [["http.status>=500"], "two"],
    [["httpRequest.status<1000", "msg=t*"], "two"],
    [["tags=b"], "one"],
    [["a.b>0.5"], "two"],
    [["id<=r1"], "one"],
  ])("--where %j", async (conditions, shown) => {
    expect(linesOf((await view(conditions.flatMap((one) => ["--where", one]))).stdout).join(" ")).toBe(shown);
  });

  test("--until ends just before its time", async () => {
    expect((await view(["--since", "2026-01-02T03:05", "--until", "2026-01-02T03:06:05.678"])).stdout).toBe(
      "two\n",
    );
  });

  test.each([
    ["--where", "status"],
    ["--where", "level>warn"],
    ["--until", "soon"],
  ])("%s %s is wrong usage", async (...args) => {
    expect(await view(args)).toMatchObject({ code: 2, stderr: expect.stringContaining(args[0]) });
  });
});

test("an entry in text is shown while the pipe stays open", async () => {
  const { child, until, done } = createProject().node([CLI, "view", "--format", "json"]);
  child.stdin.write(createFormatter("text")(ENTRIES[1]));
  await until("too far");
  child.stdin.end();
  expect(parseLines((await done).stdout)).toEqual([EXPECTED[1]]);
});

test("lines may end in a carriage return alone, and no-break spaces get a warning", async () => {
  const view = (input) => patchlog(createProject(), ["view", "--format", "json"], { input }).done;
  expect(parseLines((await view(written("text").replaceAll("\n", "\r"))).stdout)).toEqual(EXPECTED);
  expect((await view(written("text").replace(" ", "\u00a0"))).stderr).toContain("no-break spaces");
});

describe("long lines", () => {
  const COUNT = 20_000;
  const START = "2026-01-02T03:04:05.678Z INFO  app m";

  test.each([
    ["JSON", `{"level":30,"msg":"m"${',"a":1'.repeat(COUNT)}}`],
    ["logfmt", `level=info msg=m${" a=1".repeat(COUNT)}`],
    ["text", START + " a=1".repeat(COUNT)],
    ["blocks of text", START + "\n    a:\n        1".repeat(COUNT)],
  ])("a key that is repeated in %s keeps every value, under short keys", (_, text) => {
    const keys = Object.keys(read(text)[0]).filter((key) => key.endsWith("a"));
    expect(keys.slice(0, 7)).toEqual(["a", "_a", "__a", "___a", "____a", "_5_a", "_6_a"]);
    expect([keys.length, keys.at(-1)]).toEqual([COUNT, `_${COUNT - 1}_a`]);
  });

  test("a numbered key does not replace a field of that name", () => {
    expect(read(`${START} _5_a=mine${" a=1".repeat(6)}`)).toMatchObject([{ _5_a: "mine", _6_a: 1 }]);
  });

  test.each(['a=[\\" ', 'a=[\\""" '])("words like %s are part of the message", (word) => {
    const words = word.repeat(COUNT);
    expect(read(`${START} ${words}b=[c:\\d]`)).toMatchObject([{ msg: `m ${words.trim()}`, b: "[c:\\d]" }]);
  });

  test("JSON that is cut within a string is passed through", () => {
    const line = `{"id":12345678901234567890,"msg":"${'\\"'.repeat(COUNT * 10)}`;
    expect(read(line)).toEqual([line]);
  });
});

describe("--where finds an error's name and a request's duration", () => {
  class Exchange {
    duration = 250.5;
  }
  const finds = (text) => {
    const [reader, found] = [new EntryReader(false, "app.log"), []];
    for (const line of linesOf(text)) reader.push(line, found);
    reader.end(found);
    return ["err.name=RangeError", "http.duration=250.5", "err.name=Error"].map((where) =>
      found.some(parseFilters({ where: [where] })),
    );
  };

  test.each("json pino ecs gcp datadog lambda logfmt text journald".split(" "))("in %s", (format) => {
    for (const http of [{ duration: 250.5 }, new Exchange()])
      expect(finds(createFormatter(format)(entryOf({ err, http })))).toEqual([true, true, false]);
  });

  test("where another logger nests the keys of ECS", () => {
    const head = { "log.level": "error", "@timestamp": new Date(TIME), message: "m" };
    const line = JSON.stringify({
      ...head,
      error: { type: "RangeError" },
      event: { duration: 250.5e6, kind: "k" },
    });
    expect(finds(`${line}\n`)).toEqual([true, true, false]);
    expect(read(`${line}\n`)[0].event).toEqual({ kind: "k" });
  });
});
