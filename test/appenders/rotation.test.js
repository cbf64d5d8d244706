import fs from "node:fs";
import { afterEach, describe, expect, test, vi } from "vitest";
import { toFile } from "../../src/index.ts";
import { allLines, hiddenFiles, logFiles, logTo, numbered, readLines } from "../support/files.js";
import { createProject } from "../support/project.js";

afterEach(() => vi.useRealTimers().unstubAllEnvs());

const open = (project, rotate, options) =>
  logTo(toFile(project.path("app.log"), { format: "{msg}", rotate, ...options }));
const contents = ({ dir }) =>
  Object.fromEntries(logFiles(dir).map((name) => [name, readLines(dir, name).join()]));

function setClock(zone, time) {
  vi.stubEnv("TZ", zone);
  vi.useFakeTimers({ toFake: ["Date"], now: new Date(time) });
}

describe("by size", () => {
  test.each([false, true])(
    "one writer never exceeds it, and names sort in time order (buffer: %s)",
    async (buffer) => {
      const project = createProject();
      const { log, shutdown, errors } = open(project, { size: "1KB" }, { buffer });
      for (const line of numbered(3000, "entry ")) log.info(line);
      expect([await shutdown(), errors, hiddenFiles(project.dir)]).toEqual([true, [], []]);
      const sizes = logFiles(project.dir).map((name) => fs.statSync(project.path(name)).size);
      expect(Math.max(...sizes)).toBeLessThanOrEqual(1000);
      expect(Math.min(...sizes.slice(0, -1))).toBeGreaterThan(985);
      expect(allLines(project.dir)).toEqual(numbered(3000, "entry "));
    },
  );

  test("an entry larger than the size gets a file of its own", async () => {
    const project = createProject();
    const { log, shutdown } = open(project, { size: 4 });
    for (const line of ["too large", "a", "b", "c"]) log.info(line);
    await shutdown();
    expect(Object.values(contents(project))).toEqual(["too large", "a,b", "c"]);
  });

  test("counts what an earlier run wrote, and keeps the file's permissions", async () => {
    const project = createProject({ "app.log": "earlier\n" });
    fs.chmodSync(project.path("app.log"), 0o666);
    const { log, shutdown } = open(project, { size: 10, gzip: true });
    log.info("later");
    await shutdown();
    expect(Object.values(contents(project))).toEqual(["earlier", "later"]);
    expect(logFiles(project.dir).map((name) => fs.statSync(project.path(name)).mode & 0o777)).toEqual([
      0o666, 0o666,
    ]);
  });

  test("renames the file behind a link, and leaves the link", async () => {
    const project = createProject({ "real/keep": "" });
    fs.symlinkSync("real/app.log", project.path("app.log"));
    const { log, shutdown } = open(project, { size: 4 });
    for (const line of ["one", "two"]) log.info(line);
    await shutdown();
    expect([allLines(project.path("real")), project.read("app.log")]).toEqual([["one", "two"], "two\n"]);
  });
});

describe("by time", () => {
  /** Logs each UTC time as its own message. */
  async function logAt(zone, rotate, times) {
    const project = createProject();
    setClock(zone, `${times[0]}Z`);
    const { log, shutdown } = open(project, rotate);
    for (const time of times) {
      vi.setSystemTime(new Date(`${time}Z`));
      log.info(time.slice(8));
    }
    await shutdown();
    return contents(project);
  }

  test("the 23-hour day", async () => {
    const times = ["2026-03-28T22:59:59", "2026-03-28T23:00", "2026-03-29T21:59:59", "2026-03-29T22:00"];
    expect(await logAt("Europe/Berlin", { every: "day" }, times)).toEqual({
      "app.log.2026-03-28.000001": "28T22:59:59",
      "app.log.2026-03-29.000001": "28T23:00,29T21:59:59",
      "app.log": "29T22:00",
    });
  });

  test("the 25-hour day", async () => {
    const times = ["2026-10-24T22:00", "2026-10-25T22:59:59", "2026-10-25T23:00"];
    expect(await logAt("Europe/Berlin", { every: "day" }, times)).toEqual({
      "app.log.2026-10-25.000001": "24T22:00,25T22:59:59",
      "app.log": "25T23:00",
    });
  });

  test("a day without a midnight", async () => {
    const times = ["2026-09-06T03:59", "2026-09-06T04:00"];
    expect(await logAt("America/Santiago", { every: "day" }, times)).toEqual({
      "app.log.2026-09-05.000001": "06T03:59",
      "app.log": "06T04:00",
    });
  });

  test("the hour that comes twice, and the one that is skipped", async () => {
    const times = [
      "2026-03-29T00:30",
      "2026-03-29T01:00",
      "2026-10-25T00:30",
      "2026-10-25T01:30",
      "2026-10-25T02:00",
    ];
    expect(await logAt("Europe/Berlin", { every: "hour" }, times)).toEqual({
      "app.log.2026-03-29T01.000001": "29T00:30",
      "app.log.2026-03-29T03.000001": "29T01:00",
      "app.log.2026-10-25T02.000001": "25T00:30",
      "app.log.2026-10-25T02.000002": "25T01:30",
      "app.log": "25T02:00",
    });
  });

  test("hours in a half-hour zone, together with a size", async () => {
    const times = ["2026-01-01T04:00", "2026-01-01T04:01", "2026-01-01T04:29", "2026-01-01T04:30"];
    expect(await logAt("Asia/Kolkata", { every: "hour", size: 20 }, times)).toEqual({
      "app.log.2026-01-01T09.000001": "01T04:00,01T04:01",
      "app.log.2026-01-01T09.000002": "01T04:29",
      "app.log": "01T04:30",
    });
  });

  test("short jobs that are never running at midnight", async () => {
    const project = createProject();
    for (const time of ["2026-05-01T10:00Z", "2026-05-01T18:00Z", "2026-05-04T09:00Z"]) {
      setClock("UTC", time);
      const { log, shutdown } = open(project, { every: "day" });
      log.info(time.slice(8));
      await shutdown();
      fs.utimesSync(project.path("app.log"), new Date(), new Date());
    }
    expect(contents(project)).toEqual({
      "app.log.2026-05-01.000001": "01T10:00Z,01T18:00Z",
      "app.log": "04T09:00Z",
    });
  });

  test("days go on after the clock was wrong for a while", async () => {
    const times = ["2027-01-01T10:00", "2026-01-02T10:00", "2026-01-03T10:00"];
    expect(await logAt("UTC", { every: "day" }, times)).toEqual({
      "app.log.2026-01-02.000001": "01T10:00,02T10:00",
      "app.log": "03T10:00",
    });
  });

  test("archives stay in order when the clock is set back", async () => {
    const project = createProject({ "app.log.2999-01-01.000007": "future\n" });
    const { log, shutdown } = open(project, { size: 4 });
    for (const line of ["one", "two"]) log.info(line);
    await shutdown();
    expect(allLines(project.dir)).toEqual(["future", "one", "two"]);
  });
});

describe("retention", () => {
  const FOREIGN = [
    "app.log.1",
    "app.log.2020-01-01",
    "app.log.2020-01-01.000001.bak",
    "app.log2.2020-01-01.000001",
    ".app.log.swp",
  ];

  test.each([
    [{ files: 3 }, [3, 4, 5]],
    [{ files: 0 }, []],
    [{ days: 2.5 }, [4, 5]],
    [{ size: 450 }, [2, 3, 4, 5]],
    [{ files: 4, days: 30, size: 199 }, [5]],
  ])("%j counts earlier runs' archives, and touches no other file", async (keep, days) => {
    const project = createProject(Object.fromEntries(FOREIGN.map((name) => [name, "x"])));
    const nameOf = (day) => `app.log.2026-01-0${day}.000001${day % 2 ? ".gz" : ""}`;
    for (const name of FOREIGN) fs.utimesSync(project.path(name), 0, 0);
    fs.mkdirSync(project.path("app.log.2020-01-01.000002"));
    for (const day of [1, 2, 3, 4, 5]) {
      const time = new Date(Date.now() - (6 - day) * 86_400_000);
      fs.utimesSync(project.write(nameOf(day), "x".repeat(100)), time, time);
    }
    await open(project, { size: "1MB", keep }).shutdown();
    const expected = [
      ...FOREIGN,
      ...days.map(nameOf),
      "app.log",
      "app.log.2020-01-01.000002",
      "node_modules",
    ];
    expect(fs.readdirSync(project.dir).sort()).toEqual(expected.sort());
  });

  test("with gzip, what an earlier run left uncompressed counts in full", async () => {
    const project = createProject();
    for (const n of [1, 2])
      fs.utimesSync(project.write(`app.log.2026-01-01.00000${n}`, "x".repeat(900)), 1e9, 1e9);
    const { shutdown } = open(project, { size: 900, gzip: true, keep: { size: 1000 } });
    expect(logFiles(project.dir)).toEqual(["app.log.2026-01-01.000002", "app.log"]);
    await shutdown();
  });

  test("with gzip, the size limit is on the compressed archives", async () => {
    const project = createProject();
    const { log, shutdown } = open(project, { size: "10KB", gzip: true, keep: { size: "1KB" } });
    for (let n = 0; n < 4; n++) log.info("x".repeat(9000));
    await shutdown();
    expect(logFiles(project.dir).filter((name) => name.endsWith(".gz"))).toHaveLength(3);
  });
});

test("an idle writer lets go of an archive by itself, which is then compressed", async () => {
  const project = createProject();
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  const [idle, busy] = [1, 2].map(() => open(project, { size: 10, gzip: true }));
  idle.log.info("idle");
  busy.log.info("fills it");
  await busy.flush();
  expect(logFiles(project.dir)[0]).not.toMatch(/gz$/);
  vi.advanceTimersByTime(1000);
  await idle.flush();
  expect(logFiles(project.dir)[0]).toMatch(/gz$/);
  await Promise.all([idle.shutdown(), busy.shutdown()]);
});

test("a mark from another container holds an archive until its lease is over", async () => {
  const project = createProject();
  const { ino } = fs.statSync(project.write("app.log.2026-01-01.000001", "old\n"));
  const mark = project.write(`.app.log.patchlog-open${ino}-elsewhere-1-1-x`, "");
  await open(project, { size: 100, gzip: true }).shutdown();
  expect(logFiles(project.dir)[0]).toBe("app.log.2026-01-01.000001");
  fs.utimesSync(mark, Date.now() / 1000 - 61, Date.now() / 1000 - 61);
  await open(project, { size: 100, gzip: true }).shutdown();
  expect([logFiles(project.dir)[0], hiddenFiles(project.dir)]).toEqual(["app.log.2026-01-01.000001.gz", []]);
});

test("while another writer is stuck with the lock the file grows, and that is reported once", async () => {
  const project = createProject({ ".app.log.patchlog-rename-elsewhere-1-1-x": "" });
  const { log, shutdown, errors } = open(project, { size: 10 });
  for (const line of numbered(50)) log.info(line);
  await shutdown();
  expect(contents(project)).toEqual({ "app.log": numbered(50).join() });
  expect(errors).toMatchObject([{ message: expect.stringContaining("holding the lock") }]);
});

test.each([
  [{}, /needs a size/],
  [{ size: "ten" }, /rotate\.size must be a size/],
  [{ size: 0 }, /1 byte or more/],
  [{ every: "week" }, /"hour" or "day"/],
  [{ size: 1, keep: 5 }, /must be an object/],
  [{ size: 1, keep: { file: 5 } }, /Did you mean "files"/],
])("rotate: %j is refused", (rotate, message) => {
  expect(() => open(createProject(), rotate)).toThrow(message);
});
