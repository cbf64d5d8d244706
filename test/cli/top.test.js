import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { drawTable } from "../../src/cli/top/table.ts";
import { NO_COLOURS } from "../../src/formats/pretty/palette.ts";
import { createFormatter } from "../../src/index.ts";
import { patchlog } from "../support/cli.js";
import { bareManager, collector, entryOf } from "../support/manager.js";
import { createProject, linesOf, parseLines } from "../support/project.js";

const json = createFormatter("json");
const line = (log, level, msg = "m", fields = {}) => json(entryOf(fields, { log, level, msg }));
const size = (text) => Buffer.byteLength(text);

const [QUERY, SLOW, PAID] = [
  line("db.pool", "info", "query"),
  line("db.pool", "warn", "slow"),
  line("pay", "info", "paid €", { user: { id: 7 } }),
];
const LOG = QUERY.repeat(8) + SLOW + PAID.repeat(3);

const top = (input, ...args) => patchlog(createProject(), ["top", ...args], { input }).done;
const rowsOf = async (input, ...args) => parseLines((await top(input, "--format", "json", ...args)).stdout);
const countsOf = async (...args) =>
  (await rowsOf(LOG, ...args)).map(({ name, entries }) => `${name} ${entries}`);

test("counts entries and bytes by log, largest first, and what a list would have kept", async () => {
  const [db, pay] = [
    { name: "db.pool", entries: 9, bytes: 8 * size(QUERY) + size(SLOW) },
    { name: "pay", entries: 3, bytes: 3 * size(PAID) },
  ];
  expect(await rowsOf(LOG)).toEqual([db, pay]);
  expect(await rowsOf(LOG, "--try", "db.*=warn")).toEqual([
    { ...db, keptEntries: 1, keptBytes: size(SLOW) },
    { ...pay, keptEntries: 3, keptBytes: pay.bytes },
  ]);
});

test.each([
  ["-pay", [9, 0]],
  ["off,pay", [0, 3]],
  ["-*,warn", [0, 0]],
  ["db.*=error,db.pool=info", [9, 3]],
])("--try %s keeps %j", async (list, kept) => {
  expect((await rowsOf(LOG, "--try", list)).map(({ keptEntries }) => keptEntries)).toEqual(kept);
});

test.each([
  [
    ["--by", "msg"],
    ["query 8", "paid € 3", "slow 1"],
  ],
  [
    ["--by", "level"],
    ["info 11", "warn 1"],
  ],
  [
    ["--by", "user.id"],
    ["(none) 9", "7 3"],
  ],
  [["--level", "warn"], ["db.pool 1"]],
  [["--grep", "PAID"], ["pay 3"]],
  [
    ["--last", "4"],
    ["pay 3", "db.pool 1"],
  ],
])("%j gives %j", async (args, rows) => expect(await countsOf(...args)).toEqual(rows));

test("every byte of several files is in a row: zipped, with further lines, and lines that are no entries", async () => {
  const text = createFormatter("text")(entryOf({ err: new Error("x") }, { log: "job" })).replaceAll(
    "\n",
    "\r\n",
  );
  const project = createProject({ "a.log": `starting…\n${text}${LOG}`, "b.log.gz": gzipSync(LOG) });
  const { stdout } = await patchlog(project, ["top", "a.log", "b.log.gz", "--format", "json"]).done;
  expect(Object.fromEntries(parseLines(stdout).map(({ name, bytes }) => [name, bytes]))).toEqual({
    "db.pool": 2 * (8 * size(QUERY) + size(SLOW)),
    pay: 6 * size(PAID),
    job: size(text),
    "(other lines)": size("starting…\n"),
  });
});

test("with too many rows it merges rare ones, says so, and keeps the sums and the largest", async () => {
  const input = Array.from({ length: 25_000 }, (_, n) =>
    line("a", "info", n % 5 ? `order ${n}` : "often"),
  ).join("");
  const { stdout, stderr } = await top(input, "--by", "msg", "--format", "json");
  const rows = parseLines(stdout);
  expect([rows[0], rows.at(-1).name, rows.length <= 10_001]).toMatchObject([
    { name: "often", entries: 5000 },
    "(merged)",
    true,
  ]);
  expect(rows.reduce((sum, { bytes }) => sum + bytes, 0)).toBe(size(input));
  expect(stderr).toContain("rare ones are in (merged)");
});

describe("the table", () => {
  test("has shares and bars, and keeps logged text as text", async () => {
    const { stdout, stderr } = await top(LOG + line("\u001b[2J\n", "info"), "--try", "db.*=warn");
    expect([stdout, stderr]).toMatchInlineSnapshot(`
      [
        "log          entries   bytes   kept  share
      db.pool            9   755 B   83 B    66%  ███░░░░░░░░░░░░░░░░░░░░░░░░░░░
      pay                3   297 B  297 B    26%  ████████████
      \\u001b[2J\\n        1    84 B   84 B     7%  ███
      total             13  1.1 kB  464 B   100%

      db.*=warn would have saved 672 B (59%), and kept 5 of the entries.
      ",
        "",
      ]
    `);
  });

  test("fits 80 columns and 24 lines, whatever the names and sizes", () => {
    const rows = Array.from({ length: 50 }, (_, n) => ({
      name: n % 2 ? "注文".repeat(50) : "x".repeat(200),
      entries: 999_999_999,
      bytes: 5e11 - n,
      keptEntries: 1,
      keptBytes: 1e11,
    }));
    const lines = linesOf(
      drawTable(rows, { heading: "msg", trial: "warn", columns: 80, palette: NO_COLOURS }),
    );
    const widthOf = (text) => text.replace(/[注文]/g, "xx").length;
    expect([lines.length <= 22, Math.max(...lines.map(widthOf)), lines[18]]).toEqual([
      true,
      80,
      expect.stringContaining("(33 more)"),
    ]);
    expect(new Set(lines.slice(1, 19).map((text) => widthOf(text.split("%")[0]))).size).toBe(1);
  });
});

test.each([
  [["--by", "tenant"], 0, /No entry has the field tenant/],
  [["--try", "bd.*=warn"], 0, /bd\.\* of --try matches none/],
  [["--logs", "nothing"], 0, /no entries to count/],
  [["--try", "db=wran"], 2, /Did you mean "warn"/],
  [["--format", "text"], 2, /pretty or json/],
  [["--pid", "1", "a.log"], 2, /not both/],
  [["--for", "soon"], 2, /--for must be a time/],
  [["missing.log"], 1, /missing\.log/],
])("%j says why it cannot help", async (args, code, message) => {
  expect(await top(LOG, ...args)).toMatchObject({ code, stderr: expect.stringMatching(message) });
});

test.each([
  [[], ["db.pool 1", "pay 1"]],
  [
    ["--level", "debug"],
    ["db.pool 3", "pay 1"],
  ],
])("of a process, %j counts %j", async (args, counts) => {
  const [project, { appender, allowAttach, getLog }, out] = [createProject(), bareManager(), collector()];
  appender("out", out).connect("*").connect("db.*", { level: "warn" }).connect("pay", { level: "debug" });
  const close = allowAttach({ path: project.path("sockets/app.sock") });
  onTestFinished(close);
  const env = { PATCHLOG_ATTACH_DIR: project.path("sockets") };
  const started = patchlog(
    project,
    ["top", "--pid", `${process.pid}`, "--for", "1h", "--format", "json", ...args],
    { env },
  );
  await started.until("Counting");
  for (const level of ["debug", "info", "warn"]) getLog("db.pool").at(level, "query");
  getLog("pay").debug("m");
  // A tail sends in the next turn.
  await new Promise((resolve) => setTimeout(resolve, 20));
  close();
  expect(parseLines((await started.done).stdout).map(({ name, entries }) => `${name} ${entries}`)).toEqual(
    counts,
  );
});

test("of a process, it ends by itself after its time", async () => {
  const [project, { allowAttach }] = [createProject(), bareManager()];
  onTestFinished(allowAttach({ path: project.path("sockets/app.sock") }));
  const env = { PATCHLOG_ATTACH_DIR: project.path("sockets") };
  expect(await patchlog(project, ["top", "--for", "50ms"], { env }).done).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^patchlog: Counting.*\nwarning: There were no entries to count\.\n$/),
  });
});
