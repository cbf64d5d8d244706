// A mapped buffer or a ring stops no start that a plain file would survive.
import { chmodSync, readFileSync, rmSync, statSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { toFile, toRingFile } from "../../src/index.ts";
import { patchlog } from "../support/cli.js";
import {
  bufferIn,
  count,
  DIE,
  disguiseHolds,
  endLeases,
  entriesInRing,
  FULL_DISK,
  mapped,
  messages,
  recoverIn,
  ring,
  startUnprivileged,
  waitUntil,
  withoutKoffi,
} from "../support/crashes.js";
import { hiddenFiles, numbered, programWith } from "../support/files.js";
import { thrownBy } from "../support/manager.js";
import { createProject, linesOf, ROOT } from "../support/project.js";

/** Every report goes to standard output, where the default would leave some out. */
const HEAR = 'onError(({ message }) => fs.writeSync(1, message + "\\n"));';
const HAS_BUFFER = 'fs.readdirSync(".").some((name) => name.includes("-buffer-"))';
const reportsOf = ({ stdout, stderr }) => linesOf(stdout + stderr);
const inRing = (project) => entriesInRing(project.path("app.ring")).map((line) => JSON.parse(line).msg);
const modeOf = (project) => statSync(project.path("app.log")).mode & 0o777;

/** Gives the function that makes the folder writable again. */
function makeReadOnly(project) {
  const undo = () => chmodSync(project.dir, 0o700);
  project.write("unprivileged.mjs", "");
  chmodSync(project.dir, 0o500);
  onTestFinished(undo);
  return undo;
}

describe("a mapped buffer", () => {
  test("that a full disk refuses is made later, and the entries that were dropped are told of", async () => {
    const project = createProject();
    const result = await project.run(`${FULL_DISK} ${mapped()} ${HEAR} log.info("dropped");
      isFull = false; ${waitUntil(HAS_BUFFER)} log.info("buffered"); ${DIE}`);
    expect(reportsOf(result)).toEqual([
      expect.stringMatching(/writes unbuffered until it can.*ENOSPC/),
      expect.stringMatching(/failed: ENOSPC/),
    ]);
    expect(messages(project)).toEqual([expect.stringContaining("Dropped 1 entry")]);
    await recoverIn(project);
    expect(messages(project).slice(1)).toEqual(["buffered"]);
  });

  test("in a read-only folder is done without, until the folder takes files", async () => {
    const project = createProject({ "app.log": "" });
    const undo = makeReadOnly(project);
    const writer = startUnprivileged(
      project,
      `${mapped()} ${HEAR} ${count(2)} ${waitUntil(HAS_BUFFER)} log.info("2"); ${DIE}`,
    );
    await writer.until("EACCES");
    undo();
    expect(reportsOf(await writer.done)).toEqual([expect.stringContaining("writes unbuffered")]);
    expect(messages(project)).toEqual(numbered(2));
    await recoverIn(project);
    expect(messages(project)).toEqual(numbered(3));
  });

  test("is made at whatever step another writer moves the log aside", async () => {
    const result = await createProject().run(`${programWith("() => {}")} ${HEAR}
      const { renameSync, existsSync } = fs;
      let left = 0;
      for (const name of ["open", "stat", "lstat", "fstat", "statfs", "readdir", "write", "rename"]) {
        const real = fs[name + "Sync"];
        fs[name + "Sync"] = (...args) => {
          if (--left === 0 && existsSync("app.log")) renameSync("app.log", "app.log.2026-01-01.000001");
          return real(...args);
        };
      }
      (await import("node:module")).syncBuiltinESMExports();
      for (let step = 1, isPastTheEnd = false; !isPastTheEnd; step++) {
        left = step;
        appender("file", toFile("app.log", { buffer: { mapped: true }, rotate: { size: "1MB" } })).connect("*");
        [isPastTheEnd, left] = [left > 0, 0];
        log.info("m");
        if (!${HAS_BUFFER}) say(step);
        await appender("file").erase();
      }`);
    expect(result).toMatchObject({ code: 0, stdout: "", stderr: "" });
  });

  test.each([32, 64])("is done without if mmap gives -1 in %d bits", async (bits) => {
    const project = withoutKoffi();
    project.write(
      "node_modules/koffi/index.js",
      `const koffi = require(${JSON.stringify(`${ROOT}node_modules/koffi`)});
      const libc = koffi.load(null);
      const func = (signature) => (signature.includes("*mmap") ? () => 2n ** ${bits}n - 1n : libc.func(signature));
      module.exports = { ...koffi, load: () => ({ func }) };`,
    );
    const result = await project.run(`${mapped()} ${count(3)} ${DIE}`);
    expect(reportsOf(result)).toEqual([expect.stringContaining("the system refused to map it")]);
    expect([messages(project), hiddenFiles(project.dir)]).toEqual([numbered(3), []]);
  });
});

describe("a dead writer's buffer", () => {
  async function crashed(before = "", options = "") {
    const project = createProject();
    await project.run(`${before} ${mapped(options)} ${count(3)} ${DIE}`);
    return project;
  }

  test("waits while the disk is full, and is then recovered by the running process", async () => {
    const project = await crashed();
    const result = await project.run(`${FULL_DISK} ${programWith('toFile("app.log", { format: "json" })')}
      ${HEAR} log.info("dropped"); isFull = false; ${waitUntil(`!${HAS_BUFFER}`)} log.info("3");`);
    expect(reportsOf(result).filter((line) => line.includes("was left alone"))).toHaveLength(1);
    expect(messages(project)).toEqual([...numbered(3), expect.stringContaining("Dropped 1 entry"), "3"]);
  });

  test("is known by its free lock, though its pid is in use", async () => {
    const project = await crashed();
    disguiseHolds(project, { id: process.pid, started: 0 });
    await project.run(mapped());
    expect([messages(project), hiddenFiles(project.dir)]).toEqual([numbered(3), []]);
  });

  test("from another container is recovered without locks once its lease is over", async () => {
    const project = await crashed();
    disguiseHolds(project, { space: "elsewhere" });
    const next = project.start(
      `${programWith('toFile("app.log")')} say("started"); ${waitUntil(`!${HAS_BUFFER}`)}`,
      { flags: ["--no-addons"] },
    );
    await next.until("started");
    expect(messages(project)).toEqual([]);
    endLeases(project.dir);
    await next.done;
    expect(messages(project)).toEqual(numbered(3));
  });

  test.each([
    ["the output's mode", "mode: 0o640", 0o640],
    ["what the umask leaves", "", 0o664],
  ])("gives a log that is gone %s, also through the command", async (_, options, mode) => {
    const umask = "process.umask(0o002);";
    for (const recoverer of [(project) => project.run(`${umask} ${mapped(options)}`), recoverIn]) {
      const project = await crashed(umask, options);
      rmSync(project.path("app.log"));
      await recoverer(project);
      expect([modeOf(project), messages(project)]).toEqual([mode, numbered(3)]);
    }
  });

  test("of a release, which names no mode, gives such a log 0600 through the command", async () => {
    const project = await crashed();
    const path = bufferIn(project);
    project.write(hiddenFiles(project.dir)[0], readFileSync(path).fill(0, 56, 64));
    rmSync(project.path("app.log"));
    await recoverIn(project);
    expect([modeOf(project), messages(project)]).toEqual([0o600, numbered(3)]);
  });

  test("makes view say that entries wait, until they are recovered", async () => {
    const project = await crashed();
    project.write("other.log", "");
    const view = () => patchlog(project, ["view", "--format", "{msg}", "app.log", "other.log"]).done;
    const waiting = await view();
    expect([waiting.code, ...reportsOf(waiting)]).toEqual([
      0,
      expect.stringMatching(/app\.log: .*wait for recovery.*`patchlog recover app\.log`/),
    ]);
    await recoverIn(project);
    expect(await view()).toMatchObject({ stdout: "0\n1\n2\n", stderr: "" });
  });

  test("is not mentioned by view if it is empty, and neither is a live writer's", async () => {
    const project = createProject();
    const live = project.start(`${mapped()} log.info("buffered"); pause();`);
    await live.until("paused");
    await project.run(`${mapped()} log.error("written"); ${DIE}`);
    expect(hiddenFiles(project.dir)).toHaveLength(2);
    expect(reportsOf(await patchlog(project, ["view", "--format", "{msg}", "app.log"]).done)).toEqual([
      "written",
    ]);
  });
});

describe("a ring", () => {
  const logUntilWritten = (msg) =>
    `log.info("${msg}"); ${waitUntil(`log.info("${msg}"), stats().out.written > 0`)}`;
  const dropped = expect.stringMatching(/^Dropped \d+ entr/);

  test("that a full disk refuses is made later", async () => {
    const project = createProject();
    const result = await project.run(
      `${FULL_DISK} ${ring()} ${HEAR} ${count(3)} isFull = false; ${logUntilWritten("kept")}`,
    );
    expect(reportsOf(result)).toEqual([expect.stringMatching(/cannot be opened yet.*ENOSPC/)]);
    expect([inRing(project), hiddenFiles(project.dir)]).toEqual([[dropped, "kept"], []]);
  });

  test("keeps its size and its entries while the disk is too full for another", async () => {
    const project = createProject();
    await project.run(`${ring(4096)} log.info("0");`);
    const result = await project.run(`${FULL_DISK} ${ring(8192)} ${HEAR} log.info("1"); isFull = false;
      ${waitUntil('fs.statSync("app.ring").size === 8192')} log.info("2");`);
    expect(reportsOf(result)).toEqual([expect.stringMatching(/keeps its size of 4096 bytes.*ENOSPC/)]);
    expect([inRing(project), hiddenFiles(project.dir)]).toEqual([numbered(3), []]);
  });

  test("in a read-only folder waits until the folder takes its claim", async () => {
    const project = createProject();
    await project.run(`${ring()} log.info("old");`);
    const undo = makeReadOnly(project);
    const writer = startUnprivileged(project, `${ring()} ${HEAR} ${logUntilWritten("new")}`);
    await writer.until("EACCES");
    undo();
    expect(reportsOf(await writer.done)).toHaveLength(1);
    expect(inRing(project)).toEqual(["old", dropped, "new"]);
  });

  test("of a newer format, as after a rollback, is left as it is", async () => {
    const project = createProject();
    await project.run(`${ring(4096)} log.info("0");`);
    const newer = readFileSync(project.path("app.ring")).fill(2, 16, 17);
    project.write("app.ring", newer);
    const result = await project.run(`${ring(4096)} ${HEAR} ${count(2)}`);
    expect([result.code, ...reportsOf(result)]).toEqual([
      0,
      expect.stringContaining("needs a newer patchlog"),
    ]);
    expect(readFileSync(project.path("app.ring")).equals(newer)).toBe(true);
  });

  test("of a killed container is taken over without locks once its lease is over", async () => {
    const project = withoutKoffi();
    await project.run(`${ring()} log.info("old"); ${DIE}`);
    disguiseHolds(project, { space: "elsewhere" });
    const next = project.start(`${ring()} ${HEAR} ${logUntilWritten("new")}`);
    await next.until("another writer may still be using it");
    // A writer that waits leaves no claim, which would make the next one wait anew.
    expect([inRing(project), hiddenFiles(project.dir).length]).toEqual([["old"], 1]);
    endLeases(project.dir);
    expect(reportsOf(await next.done)).toHaveLength(1);
    expect([inRing(project), hiddenFiles(project.dir)]).toEqual([["old", dropped, "new"], []]);
  });

  test("is taken over at once with locks, at whatever step of its start a container was killed", async () => {
    const project = createProject();
    const calls = '["openSync", "readdirSync", "utimesSync", "renameSync", "unlinkSync"]';
    for (let step = 1, wasKilled = true; wasKilled; step++) {
      const { signal } = await project.run(`let left = ${step};
        for (const name of ${calls}) {
          const real = fs[name];
          fs[name] = (...args) => { if (/app\\.ring/.test(args[0]) && --left === 0) ${DIE} return real(...args); };
        }
        (await import("node:module")).syncBuiltinESMExports(); ${ring(8192)}`);
      wasKilled = signal !== null;
      disguiseHolds(project, { space: "elsewhere" });
      const output = toRingFile(project.path("app.ring"), { size: 4096 });
      output.write({ time: 0, level: "info", severity: 30, log: "a", msg: String(step - 1), fields: {} });
      await output.close();
      expect([inRing(project), hiddenFiles(project.dir)]).toEqual([numbered(step), []]);
    }
  });

  test("is taken over if the lock is free, though its writer's pid is in use", async () => {
    const project = createProject();
    await project.run(`${ring()} log.info("0"); ${DIE}`);
    disguiseHolds(project, { id: process.pid, started: 0 });
    expect(reportsOf(await project.run(`${ring()} log.info("1");`))).toEqual([]);
    expect(inRing(project)).toEqual(numbered(2));
  });

  test("opens and changes its size, when full, in less memory than it has bytes", async () => {
    const project = createProject();
    await project.run(
      `${ring('"64MiB"')} const text = "x".repeat(200); for (let n = 0; n < 3e5; n++) log.info(text);`,
    );
    const { stderr } = await project.run(
      `import { toRingFile } from "patchlog"; ${programWith('toRingFile("warm.ring", { size: 4096 })')}
      const before = process.resourceUsage().maxRSS;
      for (const size of ["64MiB", "60MiB"]) await toRingFile("app.ring", { size }).close();
      say((process.resourceUsage().maxRSS - before) / 1024);`,
    );
    expect([Number(stderr) < 32, statSync(project.path("app.ring")).size], stderr).toEqual([true, 60 << 20]);
  });

  test("gets other options from a reload, and none from one that is refused", async () => {
    const project = createProject({ "other.ring": "mine" });
    const result = await project.run(`import { configure, getLog } from "patchlog"; import fs from "node:fs";
      const load = (options, more) => configure({
        appenders: { ring: { type: "ring", path: "app.ring", ...options }, ...more },
        rules: [{ logs: "app", connect: ["ring"] }],
      });
      const step = (msg) => { getLog("app").info(msg); console.log(fs.statSync("app.ring").size); };
      await load({ size: 4096, format: "a {msg}" }); step("0");
      await load({ size: 8192, format: "b {msg}" }); step("1");
      try { await load({ size: 4096 }, { other: { type: "ring", path: "other.ring" } }); } catch { step("2"); }`);
    expect(reportsOf(result)).toEqual(["4096", "8192", "8192"]);
    expect(entriesInRing(project.path("app.ring"))).toEqual(["a 0\n", "b 1\n", "b 2\n"]);
  });

  test("is never renamed over while it is open, which Windows refuses", async () => {
    const project = createProject();
    const result = await project.run(`const { renameSync, existsSync, statSync } = fs;
      const inodeOf = (path) => statSync(path, { throwIfNoEntry: false })?.ino;
      const isOpen = (path) => fs.readdirSync("/dev/fd").some((fd) => inodeOf("/dev/fd/" + fd) === inodeOf(path));
      fs.renameSync = (from, to) => { if (existsSync(to) && isOpen(to)) throw new Error("EPERM"); renameSync(from, to); };
      (await import("node:module")).syncBuiltinESMExports();
      ${ring(4096)} log.info("0"); appender("larger", toRingFile("app.ring", { size: 8192 }));  log.info("1");`);
    expect([reportsOf(result), statSync(project.path("app.ring")).size]).toEqual([[], 8192]);
    expect(inRing(project)).toEqual(numbered(2));
  });
});

test.each([
  ["a mapped buffer", (path) => toFile(path, { buffer: { mapped: true } })],
  ["a ring", toRingFile],
])("a wrong path is still an error at set-up for %s", (_, open) => {
  const project = createProject({ "folder/file": "" });
  for (const path of [project.path("folder"), project.path("folder/file/below")])
    expect(thrownBy(() => open(path))).toMatchObject({
      code: "OPEN_FAILED",
      message: expect.stringContaining(path),
    });
});
