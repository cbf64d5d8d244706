import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { LineSplitter } from "../../src/cli/view/lines.ts";
import { FORMAT_NAMES } from "../../src/formats/options.ts";
import { createFormatter } from "../../src/index.ts";
import { patchlog } from "../support/cli.js";
import { entryOf, TIME } from "../support/manager.js";
import { createProject, linesOf, parseLines } from "../support/project.js";
import { seeded } from "../support/property.js";
import { read } from "../support/reading.js";

vi.stubEnv("TZ", "UTC");

const ISO = "2026-01-02T03:04:05.678Z";
const SECONDS = Math.floor(TIME / 1000);
const readOne = (record) => read(JSON.stringify(record))[0];
const view = (input, ...args) => patchlog(createProject(), ["view", ...args], { input }).done;

describe("times", () => {
  test.each([
    { ts: TIME / 1000 },
    { ts: TIME },
    { ts: `${TIME}123` },
    { ts: "2026-01-02T04:04:05.678+0100" },
    { "@timestamp": ISO },
    { timestamp: "2026-01-02 03:04:05,678" },
    { time: "2026/01/02 04:04:05.678901 +0100 CET" },
    { timestamp: { seconds: SECONDS, nanos: 678_900_000 } },
    { timestamp: { seconds: `${SECONDS}`, nanos: 678e6 } },
    { timestampSeconds: SECONDS, timestampNanos: 678e6 },
  ])("%j is read beside any level", (members) => {
    for (const rest of [
      { level: "warn", msg: "m" },
      { level: 40, msg: "m" },
      { severity: "WARNING", message: "m" },
    ])
      expect(readOne({ ...rest, ...members })).toEqual({ time: ISO, level: "warn", logger: "-", msg: "m" });
  });

  test("nanoseconds are read, and in logfmt too", () => {
    const text = `{"level":"info","msg":"m","ts":${TIME}123456}\nts=${ISO} level=info msg=m`;
    expect(read(text).map(({ time }) => time)).toEqual([ISO, ISO]);
  });

  test.each([
    ["yesterday"],
    ["03/05/2024 06:07"],
    ["2024-02-30T00:00:00.000Z"],
    [250],
    [20240305060708],
    [{ seconds: 5 }],
    [[1]],
  ])("%j stays a field, and the entry has no time", (value) => {
    expect(readOne({ level: "info", msg: "m", ts: value })).toMatchObject({ time: "", ts: value });
    expect(readOne({ level: "info", msg: "m", time: value, ts: TIME })).toMatchObject({
      time: ISO,
      _time: value,
    });
  });

  test("those that cannot be read are mentioned once, and missing ones not at all", async () => {
    const [unread, missing] = await Promise.all(
      [',"ts":"noon"', ""].map((time) => view(`{"level":"info","msg":"m"${time}}\n`.repeat(3))),
    );
    expect([linesOf(unread.stderr), missing.stderr]).toEqual([[expect.stringContaining('"noon"')], ""]);
    expect(missing.stdout).toMatch(/^--:--:--\.--- INFO /);
  });

  test.each(FORMAT_NAMES.filter((name) => name !== "pretty"))(
    "an entry without one has none after a trip through %s",
    (format) => {
      expect(read(createFormatter(format)(entryOf({}, { time: Number.NaN })))).toEqual([
        {
          time: "",
          level: "info",
          logger: "a.b",
          msg: "hi",
          ...(format === "pino" && { pid: process.pid, hostname: expect.any(String) }),
        },
      ]);
    },
  );

  test("an entry without one stays behind its neighbour, and --until says that it cannot judge it", async () => {
    const line = (msg, ms) => `${JSON.stringify({ level: "info", msg, time: ms && TIME + ms })}\n`;
    const project = createProject({
      a: line("1", 1) + line("2") + line("4", 4),
      b: line("3", 3) + line("5", 9e6),
    });
    const { stdout, stderr } = await patchlog(project, [
      "view",
      "a",
      "b",
      "--format",
      "{msg}",
      "--until",
      "2026-01-02T04:00",
    ]).done;
    expect([stdout, linesOf(stderr)]).toEqual(["1\n2\n3\n4\n", [expect.stringContaining("have no time")]]);
  });
});

describe("ECS", () => {
  test.each([
    { "log.level": "warn", log: { logger: "shop" }, "ecs.version": "8.10.0" },
    { log: { level: "warn", logger: "shop" }, ecs: { version: "8.10.0" } },
    { log: { level: "warn" }, "log.logger": "shop" },
  ])("with %j", (members) => {
    const request = { http: { request: { method: "GET" }, version: "2" }, client: { ip: "::1" } };
    expect(readOne({ "@timestamp": ISO, ...members, message: "m", ...request })).toEqual({
      time: ISO,
      level: "warn",
      logger: "shop",
      msg: "m",
      http: { method: "GET", ip: "::1", version: "2" },
    });
  });

  test.each(["ecs", "datadog"])("what %s moves comes back, and what only looks like it stays", (format) => {
    for (const fields of [
      {
        service: "shop",
        user: 7,
        host: "db1",
        http: { status: 200, bytes: 3, userAgent: "curl", ip: "::1" },
      },
      { service: { name: "shop" }, user: { id: 7 }, client: { ip: "::1" } },
    ])
      expect(read(createFormatter(format)(entryOf(fields)))).toEqual(
        read(createFormatter("json")(entryOf(fields))),
      );
  });
});

const STAMP = "2026-01-02T03:04:09.123Z";
const err = Object.assign(new Error("boom"), { stack: "Error: boom\n    at f (a.js:1:2)" });
const FORGED = '{"level":"fatal","msg":"forged"}';
const FAILURE = entryOf(
  { n: 1, err },
  { level: "error", severity: 50, msg: `got: ${FORGED}\n${FORGED}\nx: ${FORGED}` },
);

describe.each([
  ["\x1b[2K\x1b[36mweb-1  | \x1b[0m", { container: "web-1" }],
  ["\r\x1b[2Kweb-1  | ", { container: "web-1" }],
  ["\x1b[32m0|shop     | \x1b[39m", { prefix: "0|shop" }],
  ["2026-01-02T03:04:09.123: ", {}, STAMP],
  ["0|shop  | 2026-01-02 04:04:09.123 +01:00: ", { prefix: "0|shop" }, STAMP],
  ["0|shop  | 2026-01-02 04:04 +01:00: ", { prefix: "0|shop" }, "2026-01-02T03:04:00.000Z"],
  ["2026-01-02T03:04:09.123456+00:00 app[web.1]: ", { prefix: "app[web.1]" }, STAMP],
  ["2026-01-02T03:04:09.123456+00:00 box shop: ", { prefix: "box shop" }, STAMP],
  ["2026-01-02T04:04:09.123456+0100 box shop[412]: ", { prefix: "box shop[412]" }, STAMP],
  [
    "Fri 2026-01-02 03:04:09 UTC box shop.service[412]: ",
    { prefix: "box shop.service[412]" },
    "2026-01-02T03:04:09.000Z",
  ],
  ["1767323049.123456 box shop[412]: ", { prefix: "box shop[412]" }, STAMP],
  ["Jan  2 03:04:09 box shop[412]: ", { prefix: "box shop[412]" }, undefined, "Jan  2 03:04:09"],
  ["[   12.345678] box shop[412]: ", { prefix: "box shop[412]" }, undefined, "[   12.345678]"],
  ["03:04:09 web.1  | ", { prefix: "web.1" }, undefined, "03:04:09"],
  ["[api] ", { prefix: "[api]" }],
  ["web:dev: ", { prefix: "web:dev" }],
])("after the prefix %j", (prefix, names, time = "", _time = undefined) => {
  const prefixed = (text) =>
    linesOf(text)
      .map((line) => prefix + line)
      .join("\n");
  const [expected] = read(createFormatter("json")(FAILURE));

  test.each(["json", "ecs", "logfmt", "text"])("%s is read, and its logged text stays text", (format) => {
    expect(read(prefixed(createFormatter(format)(FAILURE)))).toEqual([{ ...expected, ...names }]);
  });

  test("journald is read without its priorities, at the prefix's time if that is whole", () => {
    const text = createFormatter("journald")(FAILURE).replace(/^<\d>/gm, "");
    expect(read(prefixed(text))).toEqual([{ ...expected, ...names, time, _time }]);
  });

  test.each([
    "plain",
    `    ${FORGED}`,
    `    x: ${FORGED}`,
    `received ${FORGED}`,
    `body: ${FORGED}`,
    '{"a":1}',
  ])("%j is passed through", (text) => expect(read(prefix + text)).toEqual([prefix + text]));
});

test.each([
  "<14>1 2026-01-02T03:04:09.123Z box shop 412 - - ",
  "2026-01-02T03:04:09.123000+00:00 ecs/web/0a1b ",
  "2026-01-02T03:04:09.123Z\t0a1b-2c3d\tINFO\t",
  "logs/app.log:12:",
  "\x1b[2K",
])("JSON is found after %j", (prefix) => {
  expect(read(prefix + FORGED)).toMatchObject([{ level: "fatal", msg: "forged" }]);
});

test.each([
  "Request body: ",
  "POST /logs ",
  "body=",
  "info: ",
  "[WARN] [db] ",
  "03:04:05.678 INFO   a.b  ",
  "03:04:05.678 AUDIT  a.b  ",
  "2026-01-02 03:04:05 the client sent ",
])("JSON after %j is logged text", (start) => expect(read(start + FORGED)).toEqual([start + FORGED]));

describe("what journalctl gives back", () => {
  const lines = linesOf(createFormatter("journald")(FAILURE).replace(/^<\d>/gm, ""));
  const [expected] = read(createFormatter("json")(FAILURE));

  test("with -o cat is read, and other capitals are not", () => {
    expect(read([...lines, "GET /a 200", "INFO starting"].join("\n"))).toEqual([
      { ...expected, time: "" },
      "GET /a 200",
      "INFO starting",
    ]);
  });

  test("is told from a template by the padding of its levels", () => {
    const template = ["INFO app one", "ERROR app two"];
    expect(read(template.join("\n"))).toEqual(template);
    expect(read(["INFO  app zero", ...template].join("\n"))).toMatchObject([
      { msg: "zero" },
      template[0],
      { msg: "two" },
    ]);
  });

  test("with -o json is read, each process for itself", () => {
    const record = (MESSAGE, _PID = "412") =>
      JSON.stringify({
        PRIORITY: "3",
        _PID,
        MESSAGE,
        SYSLOG_IDENTIFIER: "shop",
        __REALTIME_TIMESTAMP: `${TIME}901`,
      });
    const [first, ...further] = lines;
    const other = record("Started.", "1");
    const text = [record([...Buffer.from(first)]), other, ...further.map((line) => record(line))].join("\n");
    expect(read(text)).toEqual([{ ...expected, prefix: "shop[412]" }, other]);
  });
});

describe("a container runtime's parts", () => {
  const part = (stream, tag, bytes) =>
    Buffer.concat([
      Buffer.from(`2026-01-02T03:04:09.123456789Z ${stream} ${tag} `),
      bytes,
      Buffer.from("\n"),
    ]);
  const piecesOf = (bytes, size) =>
    Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) =>
      bytes.subarray(n * size, (n + 1) * size),
    );
  const partsOf = (stream, text, size) =>
    piecesOf(Buffer.from(text), size).map((bytes, n, all) =>
      part(stream, n < all.length - 1 ? "P" : "F", bytes),
    );

  test("join as bytes and by stream, wherever they and the input's chunks are cut", () => {
    const text = fc.string({ unit: fc.constantFrom("a", "é", "語", "😀"), minLength: 1 });
    fc.assert(
      fc.property(
        text,
        text,
        fc.integer({ min: 1, max: 9 }),
        fc.integer({ min: 4, max: 200 }),
        (a, b, size, chunk) => {
          const [out, errors] = [partsOf("stdout", `out ${a}`, size), partsOf("stderr", `err ${b}`, size)];
          const mixed = [...out.flatMap((one) => [one, ...errors.splice(0, 1)]), ...errors];
          const splitter = new LineSplitter();
          const lines = piecesOf(Buffer.concat(mixed), chunk).flatMap((bytes) => splitter.push(bytes));
          expect(read([...lines, ...splitter.end()].join("\n")).sort()).toEqual([`err ${b}`, `out ${a}`]);
        },
      ),
      seeded(26, 300),
    );
  });

  test("keep a stack with its entry across the other stream, and draw no warning", async () => {
    const msg = "語".repeat(6000);
    const [first, ...further] = linesOf(createFormatter("text")({ ...FAILURE, msg }));
    const input = Buffer.concat([
      ...partsOf("stdout", first, 16_384),
      ...partsOf("stderr", '{"level":"warn","msg":"old"}', 99),
      ...further.flatMap((line) => partsOf("stdout", line, 99)),
    ]);
    const { stdout, stderr } = await view(input, "--format", "json");
    expect([parseLines(stdout), stderr]).toMatchObject([
      [{ msg, err: { stack: err.stack } }, { msg: "old" }],
      "",
    ]);
  });
});
