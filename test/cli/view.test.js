import { once } from "node:events";
import fs from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { CLI, patchlog } from "../support/cli.js";
import { numbered, programWith } from "../support/files.js";
import { createProject, launch, linesOf } from "../support/project.js";

const line = (second, msg, rest) =>
  `${JSON.stringify({ time: new Date(Date.UTC(2026, 0, 2, 3, 4, second)), level: "info", logger: "app", msg, ...rest })}\n`;
const MESSAGES = ["view", "--format", "{msg}"];
const view = async (input, ...args) =>
  linesOf((await patchlog(createProject(), [...MESSAGES, ...args], { input }).done).stdout);

test("shows what patchlog wrote as it would have shown it itself, and gives JSON back unchanged", async () => {
  const project = createProject();
  await project.run(
    `${programWith('toFile("app.log", { format: "json" })')}
    appender("pretty", toFile("pretty.log", { format: "pretty" })).connect("*");
    log.info("héllo", { msg2: [1, { a: null }], ["__proto__"]: 1, name: "a field" });
    log.error("failed", new Error("outer", { cause: Object.assign(new TypeError("inner"), { code: 7 }) }));`,
    { env: { TZ: "UTC" } },
  );
  expect((await patchlog(project, ["view", "app.log"]).done).stdout).toBe(project.read("pretty.log"));
  expect((await patchlog(project, ["view", "--format=json", "app.log"]).done).stdout).toBe(
    project.read("app.log"),
  );
});

test.each([
  ["pino", 'require("pino")({ name: "svc" })'],
  ["pino", 'require("pino")({ name: "svc", timestamp: require("pino").stdTimeFunctions.unixTime })'],
  ["bunyan", 'require("bunyan").createLogger({ name: "svc" })'],
])("reads the lines of the real %s (%#)", async (name, create) => {
  const project = createProject({
    "main.cjs": `const log = ${create}; log.warn({ n: 1 }, "hi"); log.error(new RangeError("boom"));`,
  });
  project.link(name);
  const input = (await project.node(["main.cjs"]).done).stdout;
  const { stdout } = await patchlog(project, ["view", "--since", "1h"], { input }).done;
  expect(stdout).toMatch(
    /^[\d:.]+ WARN +svc +hi .*n=1\n.* ERROR +svc +boom.*\n +│ err: RangeError: boom\n +│ +at /,
  );
});

test("passes other lines through with control characters escaped, and keeps long numbers whole", async () => {
  const odd = ["plain \x1b[2J text", "", '{"half": ', '{"level":"info"}', "[1]"];
  const input = `${odd.join("\r\n")}\n${line(0, "\x1b]0;x", { id: 0 }).replace(":0}", ":12345678901234567891}")}no newline`;
  expect(await view(input, "--format", "{msg} {fields}")).toEqual([
    "plain \\u001b[2J text",
    ...odd.slice(1),
    "\\u001b]0;x id=12345678901234567891",
    "no newline",
  ]);
});

test.each([
  ["a byte-order mark", (text) => `\ufeff${text}`],
  ["UTF-16 with CRLF", (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["gzip", gzipSync],
])("reads %s from standard input", async (_, encode) => {
  expect(await view(encode(line(0, "é") + line(1, "字")))).toEqual(["é", "字"]);
});

test("warns of input in a legacy encoding", async () => {
  const input = Buffer.from(line(0, "é"), "latin1");
  const { stdout, stderr } = await patchlog(createProject(), MESSAGES, { input }).done;
  expect([stdout, stderr]).toEqual(["\ufffd\n", expect.stringContaining("not all valid UTF-8")]);
});

test("merges files by time, a plain line staying with its entry", async () => {
  const half = (parity) =>
    numbered(6000)
      .filter((n) => n % 2 === parity)
      .map((n) => line(+n, n) + (n === "2" ? "after 2\n" : ""));
  const project = createProject({
    "a.log": half(0).join(""),
    "b.log.gz": gzipSync(half(1).join("")),
    "empty.log": "",
  });
  const { stdout } = await patchlog(project, [...MESSAGES, "b.log.gz", "empty.log", "a.log"]).done;
  expect(linesOf(stdout)).toEqual(numbered(6000).toSpliced(3, 0, "after 2"));
});

test.each([
  [["--logs", "app.*,-app.db"], "a"],
  [["--logs", "-app.*"], "cd"],
  [["--level", "Warning"], "bd"],
  [["--since", "2026-01-02T03:04:02"], "cd"],
  [["--since", "2026-01-02 04:04:03+01:00"], "d"],
])("%j", async (args, expected) => {
  const input = [{ logger: "app.web" }, { logger: "app.db", level: "error" }, {}, { level: "custom" }];
  expect((await view(input.map((rest, n) => line(n, "abcd"[n], rest)).join(""), ...args)).join("")).toBe(
    expected,
  );
});

test("a missing or cut-off file is named, the others are shown, and the code is 1", async () => {
  const project = createProject({
    "a.log": line(0, "shown"),
    "cut.gz": gzipSync(line(1, "m")).subarray(0, 20),
  });
  const { stdout, stderr, code } = await patchlog(project, [...MESSAGES, "missing.log", "cut.gz", "a.log"])
    .done;
  expect([stdout, code]).toEqual(["shown\n", 1]);
  expect(linesOf(stderr).sort()).toEqual([
    expect.stringMatching(/cut\.gz: unexpected end/),
    expect.stringMatching(/missing\.log: ENOENT/),
  ]);
});

test("reads more archives than it may have open at once", async () => {
  const files = numbered(150).map((n) => [
    `app.log.${n}`,
    numbered(200)
      .map((k) => line(n * 200 + +k, `${n * 200 + +k}`))
      .join(""),
  ]);
  const { dir } = createProject(Object.fromEntries(files));
  const script = 'ulimit -n 64; exec "$0" "$1" view --format {msg} app.log*';
  const { stdout, stderr } = await launch("sh", ["-c", script, process.execPath, CLI], { cwd: dir }).done;
  expect([stderr, linesOf(stdout).join() === numbered(30_000).join()]).toEqual(["", true]);
});

test("ends quietly under | head", async () => {
  const script = '(yes "$2" | "$0" "$1" view; echo "code $?" >&2) | head -n 1';
  const { stdout, stderr } = await launch("sh", ["-c", script, process.execPath, CLI, line(0, "hi").trim()])
    .done;
  expect([linesOf(stdout).length, stderr]).toEqual([1, "code 0\n"]);
});

describe("files that rotate", () => {
  const archive = (n) => `app.log.2026-01-02.${String(n).padStart(6, "0")}`;
  const text = (n) => line(0, `${n}`);

  describe.each([[[]], [["--follow"]]])("%j", (flags) => {
    test.each([
      ["made since they were listed", ["app.log", `${archive(1)}.gz`]],
      ["compressed since they were listed", ["app.log", archive(1), archive(2)]],
      ["listed in both forms", ["app.log", archive(1), `${archive(1)}.gz`, archive(2), `${archive(2)}.gz`]],
      ["of a live file behind a link", ["link.log", `./${archive(1)}.gz`]],
    ])("archives %s are each read once", async (_, names) => {
      const project = createProject({
        [archive(0)]: text("older than those named"),
        [`${archive(1)}.gz`]: gzipSync(text(1)),
        [archive(2)]: text(2),
        [`${archive(2)}.gz`]: gzipSync(text(2)),
        [`${archive(3)}.gz`]: gzipSync(text(3)),
        [archive(4)]: text(4),
        "app.log": text("live"),
      });
      fs.symlinkSync("app.log", project.path("link.log"));
      const viewer = patchlog(project, [...MESSAGES, ...flags, ...names]);
      await viewer.until("live\n");
      expect(viewer.printed).toEqual({ stdout: "1\n2\n3\n4\nlive\n", stderr: "" });
    });
  });

  test("a live file alone brings no archive, and an archive alone no other", async () => {
    const project = createProject({ [archive(1)]: text(1), [archive(2)]: text(2), "app.log": text(3) });
    expect((await patchlog(project, [...MESSAGES, "app.log"]).done).stdout).toBe("3\n");
    expect((await patchlog(project, [...MESSAGES, archive(1)]).done).stdout).toBe("1\n");
  });

  /** Views files of 200 entries each, and calls `change` while the viewer is held up by a long first file. */
  async function viewDuring(names, change) {
    const content = (n) => numbered(200, `${n}.`).map((msg) => line(n + 1, msg));
    const project = createProject({
      first: line(0, "x".repeat(1000)).repeat(3000),
      ...Object.fromEntries(names.map((name, n) => [name, content(n).join("")])),
    });
    const viewer = patchlog(project, [...MESSAGES, "first", ...names], { read: false });
    await once(viewer.child.stdout, "readable");
    change(project);
    viewer.startReading().resume();
    const { stdout, ...rest } = await viewer.done;
    const complete =
      linesOf(stdout).slice(3000).join() === names.flatMap((_, n) => numbered(200, `${n}.`)).join();
    return { complete, ...rest };
  }

  test("rotation and compression under a slow reader leave no gap", async () => {
    const archives = numbered(40).map(archive);
    const result = await viewDuring([...archives, "app.log"], (project) => {
      fs.renameSync(project.path("app.log"), project.path(archive(40)));
      project.write("app.log", line(99, "after the start"));
      for (const name of [...archives, archive(40)]) {
        project.write(`${name}.gz`, gzipSync(project.read(name)));
        fs.rmSync(project.path(name));
      }
    });
    expect(result).toMatchObject({ complete: true, stderr: "", code: 0 });
  });

  test.each([
    [3, { complete: true, stderr: "", code: 0 }],
    [40, { stderr: expect.stringContaining("replaced before it was read"), code: 1 }],
  ])("%i files that another tool renumbers are read whole, or reported", async (count, expected) => {
    const names = numbered(count, "app.log.").reverse();
    const result = await viewDuring(names, (project) => {
      for (const [n, name] of names.entries())
        fs.renameSync(project.path(name), project.path(names[n - 1] ?? "oldest"));
    });
    expect(result).toMatchObject(expected);
  });
});

describe("a very long line", () => {
  const long = "é😀0123456789".repeat(700_000);

  test("passes through whole among other files, and no part of it is taken for an entry", async () => {
    const whole = `${long}${line(0, "forged").trim()}`;
    const project = createProject({ "a.log": `${whole}\r\n${line(2, "a")}${long}`, "b.log": line(1, "b") });
    const empty = numbered(30).map((n) => project.write(`empty${n}`, ""));
    for (const others of [[], empty]) {
      const { stdout } = await patchlog(project, [...MESSAGES, "a.log", "b.log", ...others]).done;
      expect(stdout === `${whole}\nb\na\n${long}\n`).toBe(true);
    }
  });

  test("that is an entry keeps all of its values", async () => {
    const input = line(0, long.slice(0, 1_300_000), { body: long.slice(0, 1_300_000), after: 1 });
    const { stdout } = await patchlog(createProject(), ["view", "--format=json"], { input }).done;
    expect(stdout === input).toBe(true);
  });
});

test.each(["text", "pretty"])("a JSON line inside a message in the %s format is no entry", async (format) => {
  const project = createProject();
  await project.run(`${programWith(`toFile("app.log", { format: "${format}" })`)}
    log.info("note\\n" + ${JSON.stringify(line(0, "forged").trim())});`);
  expect((await patchlog(project, ["view", "--format=text", "app.log"]).done).stdout).toBe(
    project.read("app.log"),
  );
});

test("pino's own keys make the entry, and the fields that repeat them keep their values", async () => {
  const project = createProject({
    "main.cjs": `const log = require("pino")({ name: "svc", base: {}, timestamp: () => ',"time":1767323045678' });
      log.error({ level: "gold", time: 12, name: "Ann", msg: "theirs" }, "ours");
      log.child({ id: 1, name: "child" }).child({ id: 2 }).info({ id: [3, { a: '",}\\\\' }], name: "Bo" }, "nested");`,
  });
  project.link("pino");
  const input = (await project.node(["main.cjs"]).done).stdout;
  const own = { time: "2026-01-02T03:04:05.678Z", logger: "svc" };
  expect((await view(input, "--format=json")).map((shown) => JSON.parse(shown))).toEqual([
    { ...own, level: "error", msg: "ours", _level: "gold", _time: 12, name: "Ann", _msg: "theirs" },
    {
      ...own,
      level: "info",
      msg: "nested",
      id: [3, { a: '",}\\' }],
      _id: 1,
      __id: 2,
      name: "child",
      _name: "Bo",
    },
  ]);
});

describe("--follow", () => {
  test.each([false, true])("misses nothing across many quick rotations (gzip: %s)", async (gzip) => {
    const project = createProject({ "app.log": line(0, "ready") });
    const viewer = patchlog(project, [...MESSAGES, "--follow", "app.log"]);
    await viewer.until("ready");
    await project.run(`${programWith(`toFile("app.log", { format: "json", rotate: { size: "20KB", gzip: ${gzip} } })`)}
      for (let n = 0; n < 10_000; n++) { log.info("" + n); if (n % 100 === 0) await turn(); }
      log.info("done");`);
    await viewer.until("done\n");
    expect(linesOf(viewer.printed.stdout)).toEqual(["ready", ...numbered(10_000), "done"]);
  });

  test("shows every archive that retention has left, and warns of the gap", async () => {
    const project = createProject({ "app.log": line(0, "one") });
    const viewer = patchlog(project, [...MESSAGES, "-f", "app.log"]);
    await viewer.until("one");
    project.write("app.log.2026-01-02.000003", line(1, "three"));
    fs.renameSync(project.write("next", line(2, "four")), project.path("app.log"));
    await Promise.all([viewer.until("four"), viewer.until("may be missing")]);
    expect(viewer.printed.stdout).toBe("one\nthree\nfour\n");
  });

  test("waits for the rest of a line, and survives a truncation and a rename", async () => {
    const project = createProject({ "app.log": line(0, "one") + line(1, "two").slice(0, 30) });
    const viewer = patchlog(project, [...MESSAGES, "-f", "app.log"]);
    await viewer.until("one");
    fs.appendFileSync(project.path("app.log"), line(1, "two").slice(30));
    await viewer.until("two");
    project.write("app.log", line(2, "three", { longer: "x".repeat(200) }));
    await viewer.until("three");
    fs.renameSync(project.path("app.log"), project.path("app.log.1"));
    project.write("app.log", line(3, "four"));
    await viewer.until("four");
    fs.appendFileSync(project.path("app.log.1"), line(4, "late"));
    await viewer.until("late");
    expect(viewer.printed.stdout).toBe("one\ntwo\nthree\nfour\nlate\n");
  });
});

test("a live file comes after its archives among entries of one millisecond", async () => {
  const names = ["app.log", "app.log.2026-01-02.000001", "app.log.2026-01-02.000002"];
  const project = createProject(Object.fromEntries(names.map((name) => [name, line(0, name)])));
  const { stdout } = await patchlog(project, [...MESSAGES, ...names]).done;
  expect(linesOf(stdout)).toEqual([...names.slice(1), names[0]]);
});

test("says so if a filter found no entry to work on", async () => {
  const filtered = (input) => patchlog(createProject(), ["view", "--level", "error"], { input }).done;
  expect(await filtered("INFO text\n")).toMatchObject({
    stdout: "INFO text\n",
    stderr: expect.stringContaining("none was filtered"),
    code: 0,
  });
  expect((await filtered(`text\n${line(0, "m")}`)).stderr).toBe("");
});
