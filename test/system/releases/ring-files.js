import { statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { hiddenFiles, numbered } from "../../support/files.js";
import { linesOf } from "../../support/project.js";
import { commandOf } from "./support/command.js";
import { projectWithoutKoffi, runUntilKilled } from "./support/crashes.js";
import { projectWithBoth, RELEASED, runProgram, sourceOf, TODAY } from "./support/programs.js";

/** Writes the numbers from `from` up to `to`. Then it ends, is killed, or waits for its input to end. */
async function writeRing({ load, copy, from = 0, to, size = 16_384, ending }) {
  const { appender, flushLogCache, getLog, toRingFile } = await load(copy);
  appender("ring", toRingFile("app.ring", { size }), { level: "debug" }).connect("*");
  flushLogCache();
  // Of four lengths, for every padding of a frame.
  for (let n = from; n < to; n++) getLog("app").debug(String(n), { text: "é".padEnd(1 + (n % 4), "x") });
  if (ending === "killed") process.kill(process.pid, "SIGKILL");
  if (ending !== "waits") return;
  console.log("written");
  await process.stdin.toArray();
}

async function messagesIn(project, copy) {
  const view = await commandOf(project, copy, "view", "app.ring", "--format", "{msg}").done;
  expect(view).toMatchObject({ code: 0, stderr: "" });
  return linesOf(view.stdout);
}

/** A ring of 16 KiB holds about 140 of these entries. */
function expectLatest(messages, count) {
  expect(messages.length).toBeGreaterThan(130);
  expect(messages).toEqual(numbered(count).slice(-messages.length));
}

export function checkRingFiles(release) {
  describe.each([
    ["mapped", []],
    ["without koffi", [RELEASED]],
  ])("that it wrote %s until it was killed", (_, withoutKoffi) => {
    async function crashed() {
      const project = projectWithoutKoffi(release, ...withoutKoffi);
      await runUntilKilled(project, writeRing, { copy: RELEASED, to: 1000, ending: "killed" });
      return project;
    }

    test("today's view shows the latest entries in order, as its own does", async () => {
      const project = await crashed();
      const [released, today] = await Promise.all([RELEASED, TODAY].map((copy) => messagesIn(project, copy)));
      expectLatest(today, 1000);
      expect(today).toEqual(released);
    });

    test("today's code goes on after its entries, and its view still reads them all", async () => {
      const project = await crashed();
      await runProgram(project, writeRing, { data: { copy: TODAY, from: 1000, to: 1050 } });
      for (const copy of [TODAY, RELEASED]) expectLatest(await messagesIn(project, copy), 1050);
      expect(hiddenFiles(project.dir)).toEqual([]);
    });
  });

  test("today's code keeps its entries when it makes the ring larger", async () => {
    const project = projectWithBoth(release);
    await runUntilKilled(project, writeRing, { copy: RELEASED, to: 1000, ending: "killed" });
    const before = await messagesIn(project, RELEASED);
    await runProgram(project, writeRing, { data: { copy: TODAY, from: 1000, to: 1200, size: 65_536 } });
    expect(await messagesIn(project, TODAY)).toEqual([...before, ...numbered(1200).slice(1000)]);
    expect(statSync(project.path("app.ring")).size).toBe(65_536);
  });

  test.each([
    [TODAY, RELEASED],
    [RELEASED, TODAY],
  ])("%s can view a ring that %s has open, but not write to it", async (second, first) => {
    const project = projectWithBoth(release);
    await project.start(sourceOf(writeRing, { copy: first, to: 3, ending: "waits" })).until("written");
    const { result } = await runProgram(
      project,
      async ({ load, thrownBy, copy }) => {
        const { code, message } = await thrownBy(async () => (await load(copy)).toRingFile("app.ring"));
        return { code, message };
      },
      { data: { copy: second } },
    );
    expect(result).toEqual({ code: "OPEN_FAILED", message: expect.stringContaining("another writer") });
    expect(await messagesIn(project, second)).toEqual(numbered(3));
  });
}
