import { describe, expect, test } from "vitest";
import { patchlog } from "../../support/cli.js";
import { allLines, hiddenFiles, logFiles, numbered } from "../../support/files.js";
import { linesOf, parseLines } from "../../support/project.js";
import { projectWithBoth, RELEASED, runProgram, sourceOf, TODAY } from "./support/programs.js";

async function writeJsonLines({ load, copy, rotate }) {
  const { appender, defineLevel, flushLogCache, getLog, manipulateLogs, shutdown, toFile } = await load(copy);
  appender("file", toFile("app.log", { format: "json", rotate }), { level: "trace" }).connect("*");
  defineLevel("audit", 45);
  manipulateLogs("app.sited").captureSite();
  flushLogCache();
  const log = getLog("app");
  for (const level of ["trace", "debug", "info", "notice", "warn", "audit", "error", "fatal"])
    log.at(level, level);
  log.error("failed", new AggregateError([new TypeError("one")], "all", { cause: new Error("why") }));
  log.info("values", { big: 2n ** 70n, map: new Map([[1, { a: [null] }]]), text: "é😀\n\u001b\ud800" });
  log.info("reserved names", { time: 1, level: 2, logger: 3, msg: 4, site: 5, thread: 6 });
  log.child("sited").info("with a site");
  for (let n = 0; n < 300; n++) log.info("entry", { n });
  await shutdown();
}

const REQUEST = {
  service: "shop",
  user: 7,
  file: "a.csv",
  client: { ip: "192.0.2.2" },
  http: { method: "GET", path: "/", status: 200, duration: 1, bytes: 3, userAgent: "curl", ip: "192.0.2.1" },
};

async function writeShapes({ load, copy, fields }) {
  const { appender, flushLogCache, getLog, shutdown, toFile } = await load(copy);
  for (const format of ["json", "ecs", "datadog"]) appender(format, toFile(format, { format })).connect("*");
  flushLogCache();
  getLog("app").info("request", fields);
  await shutdown();
}

/** Writes numbered lines. It says when it has the file open, and goes on when its input ends. */
async function writeShared({ load, copy, count }) {
  const { appender, flushLogCache, getLog, shutdown, toFile } = await load(copy);
  appender("file", toFile("app.log", { format: "{msg}", rotate: { size: "10KB", gzip: true } })).connect("*");
  flushLogCache();
  const log = getLog("app");
  log.info(`${copy} 0`);
  console.log("open");
  await process.stdin.toArray();
  for (let n = 1; n < count; n++) {
    log.info(`${copy} ${n}`);
    if (n % 200 === 0) await new Promise(setImmediate);
  }
  await shutdown();
}

async function startWriter(project, copy, count) {
  const writer = project.start(sourceOf(writeShared, { copy, count }));
  await writer.until("open");
  return writer;
}

async function finish(writer) {
  writer.child.stdin.end();
  expect(await writer.done).toMatchObject({ code: 0 });
}

function expectAllOnce({ dir }, counts) {
  const lines = allLines(dir);
  for (const [copy, count] of Object.entries(counts)) {
    const own = lines.filter((line) => line.startsWith(`${copy} `));
    expect(own.length, copy).toBe(count);
    expect(own.join() === numbered(count, `${copy} `).join(), `${copy} is in order`).toBe(true);
  }
  expect(lines.length).toBe(counts[RELEASED] + counts[TODAY]);
  expect(logFiles(dir).length).toBeGreaterThan(3);
  expect(hiddenFiles(dir)).toEqual([]);
}

export function checkLogFiles(release) {
  test.each([
    ["plain archives", { size: "8KB" }, /^app\.log\.[\d-]+\.\d+$/],
    ["gzipped hourly archives", { size: "8KB", every: "hour", gzip: true }, /T\d\d\.\d+\.gz$/],
  ])(
    "today's view shows every entry of its JSON lines and %s, whole and in order",
    async (_, rotate, archive) => {
      const project = projectWithBoth(release);
      await runProgram(project, writeJsonLines, { data: { copy: RELEASED, rotate } });
      // In the order in which a shell expands app.log*.
      const files = logFiles(project.dir).sort();
      const written = allLines(project.dir).map((line) => JSON.parse(line));
      expect([files[1], written.length]).toEqual([expect.stringMatching(archive), 312]);

      const view = (format) => patchlog(project, ["view", ...files, "--format", format]).done;
      const [json, template] = await Promise.all([view("json"), view("{level}|{log}|{msg}")]);
      expect(json).toMatchObject({ code: 0, stderr: "" });
      expect(parseLines(json.stdout)).toEqual(written);
      // A line that view did not understand would have been passed through as it is.
      expect(linesOf(template.stdout)).toEqual(
        written.map(({ level, logger, msg }) => `${level.toUpperCase()}|${logger}|${msg}`),
      );
    },
  );

  if (release.includes("a723cd4"))
    test.each(["ecs", "datadog"])("today's view shows its %s lines whole", async (format) => {
      const project = projectWithBoth(release);
      await runProgram(project, writeShapes, { data: { copy: RELEASED, fields: REQUEST } });
      const { stdout } = await patchlog(project, ["view", format, "--format", "json"]).done;
      expect(parseLines(stdout)).toEqual(parseLines(project.read("json")));
    });

  test("an old and a new process write to one rotating file at once, and lose nothing", async () => {
    const project = projectWithBoth(release);
    const writers = await Promise.all([RELEASED, TODAY].map((copy) => startWriter(project, copy, 10_000)));
    await Promise.all(writers.map(finish));
    expectAllOnce(project, { [RELEASED]: 10_000, [TODAY]: 10_000 });
  });

  describe.each([
    [RELEASED, TODAY],
    [TODAY, RELEASED],
  ])("while %s is idle and %s rotates", (idle, busy) => {
    test("the archive that is still open is not compressed, and nothing is lost", async () => {
      const project = projectWithBoth(release);
      const sleeper = await startWriter(project, idle, 3);
      // Stopped, so that it cannot notice the rotation and let go of the archive.
      sleeper.child.kill("SIGSTOP");
      await finish(await startWriter(project, busy, 5000));
      const plain = logFiles(project.dir).filter((name) => !name.endsWith(".gz"));
      expect(plain).toEqual([expect.stringMatching(/\.000001$/), "app.log"]);
      sleeper.child.kill("SIGCONT");
      await finish(sleeper);
      expectAllOnce(project, { [idle]: 3, [busy]: 5000 });
    });
  });
}
