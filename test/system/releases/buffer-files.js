import { describe, expect, test } from "vitest";
import { hiddenFiles, numbered } from "../../support/files.js";
import { linesOf, parseLines } from "../../support/project.js";
import { commandOf } from "./support/command.js";
import { projectWithoutKoffi, runUntilKilled } from "./support/crashes.js";
import { projectWithBoth, RELEASED, runProgram, sourceOf, TODAY } from "./support/programs.js";

/**
 * Flushes 20 entries and buffers 30 more. With `share`, it is killed after writing that much of those.
 * That relies on how the copy writes, so it is for a release only.
 */
async function bufferAndDie({ load, require, copy, share }) {
  const { appender, flush, flushLogCache, getLog, toFile } = await load(copy);
  appender("file", toFile("app.log", { format: "json", buffer: { mapped: true, ms: 1e6 } })).connect("*");
  flushLogCache();
  for (let n = 0; n < 50; n++) {
    getLog("app").info(String(n), { text: "é😀" });
    if (n === 19) await flush();
  }
  if (share !== undefined) {
    const fs = require("node:fs");
    const { writeSync } = fs;
    fs.writeSync = (fd, bytes, offset, length) => {
      writeSync(fd, bytes, offset, Math.floor(length * share));
      process.kill(process.pid, "SIGKILL");
    };
    require("node:module").syncBuiltinESMExports();
    await flush();
  }
  process.kill(process.pid, "SIGKILL");
}

/** Buffers one entry. With `waits`, it says so and goes on when its input ends. */
async function bufferOne({ load, copy, msg, waits }) {
  const { appender, flushLogCache, getLog, toFile } = await load(copy);
  appender("file", toFile("app.log", { format: "json", buffer: { mapped: true, ms: 1e6 } })).connect("*");
  flushLogCache();
  getLog("app").info(msg, { text: "é😀" });
  if (!waits) return;
  console.log("buffered");
  await process.stdin.toArray();
}

const wholeLinesIn = (project) => project.read("app.log").split("\n").length - 1;

function expectRecovered(project, count) {
  const entries = parseLines(project.read("app.log")).map(({ msg, text }) => [msg, text]);
  expect(entries).toEqual(numbered(count).map((msg) => [msg, "é😀"]));
  expect(hiddenFiles(project.dir)).toEqual([]);
}

export function checkBufferFiles(release) {
  describe.each([
    ["between writes", undefined, 20],
    ["in the middle of a write", 0.55, 36],
    ["right after a write", 1, 50],
  ])("that it left when it was killed %s", (_, share, written) => {
    async function crashed() {
      const project = projectWithBoth(release);
      await runUntilKilled(project, bufferAndDie, { copy: RELEASED, share });
      expect(wholeLinesIn(project)).toBe(written);
      expect(hiddenFiles(project.dir)).toContainEqual(expect.stringContaining(".app.log.patchlog-buffer-"));
      return project;
    }

    test("today's next start appends each entry once, before its own", async () => {
      const project = await crashed();
      await runProgram(project, bufferOne, { data: { copy: TODAY, msg: "50" } });
      expectRecovered(project, 51);
    });

    test("today's recover appends each entry once, and view then shows them", async () => {
      const project = await crashed();
      expect(await commandOf(project, TODAY, "recover", "app.log").done).toMatchObject({
        code: 0,
        stdout: `app.log: recovered ${50 - written} lines.\n`,
        stderr: "",
      });
      expectRecovered(project, 50);
      const view = await commandOf(project, TODAY, "view", "app.log", "--format", "{msg}").done;
      expect(linesOf(view.stdout)).toEqual(numbered(50));
    });
  });

  test("today's recover needs no koffi to read its buffer", async () => {
    const project = projectWithoutKoffi(release, TODAY);
    await runUntilKilled(project, bufferAndDie, { copy: RELEASED });
    const { stdout } = await commandOf(project, TODAY, "recover", "app.log").done;
    expect(stdout).toBe("app.log: recovered 30 lines.\n");
    expectRecovered(project, 50);
  });

  test("without koffi it leaves every entry in the log and no buffer, and today's next start goes on", async () => {
    const project = projectWithoutKoffi(release, RELEASED);
    const { stderr } = await runUntilKilled(project, bufferAndDie, { copy: RELEASED });
    expect(stderr).toContain("npm install koffi");
    expectRecovered(project, 50);
    await runProgram(project, bufferOne, { data: { copy: TODAY, msg: "50" } });
    expectRecovered(project, 51);
  });

  test("after a rollback, its next start recovers today's buffer", async () => {
    const project = projectWithBoth(release);
    await runUntilKilled(project, bufferAndDie, { copy: TODAY });
    expect(wholeLinesIn(project)).toBe(20);
    await runProgram(project, bufferOne, { data: { copy: RELEASED, msg: "50" } });
    expectRecovered(project, 51);
  });

  test.each([
    [TODAY, RELEASED],
    [RELEASED, TODAY],
  ])("recover of %s leaves the buffer of a live writer of %s alone", async (command, copy) => {
    const project = projectWithBoth(release);
    const writer = project.start(sourceOf(bufferOne, { copy, msg: "0", waits: true }));
    await writer.until("buffered");
    const { stdout } = await commandOf(project, command, "recover", "app.log").done;
    expect(stdout).toBe("app.log: recovered 0 lines; left alone 1 buffer in use.\n");
    writer.child.stdin.end();
    await writer.done;
    expectRecovered(project, 1);
  });
}
