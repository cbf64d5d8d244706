import { readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { allLines, fileProgram, logFiles, numbered, readLines } from "../support/files.js";
import { createProject, launch } from "../support/project.js";

function setUp(mode) {
  const project = createProject();
  const config = project.write("rotate.conf", `${project.path("app.log")} {\n rotate 9\n ${mode}\n}\n`);
  const logrotate = async () => {
    const env = { PATH: `${process.env.PATH}:/usr/sbin` };
    const result = await launch("logrotate", ["--force", "--state", project.path("state"), config], { env })
      .done;
    expect(result).toMatchObject({ code: 0, stderr: "" });
  };
  return { project, logrotate };
}

test("create mode: a busy writer moves to each new file and loses nothing", async () => {
  const { project, logrotate } = setUp("create\n compress\n delaycompress");
  const writer = project.start(`${fileProgram()} let n = 0;
    const timer = setInterval(() => log.info("" + n++), 1);
    process.stdin.resume().on("end", () => { clearInterval(timer); say(n); });`);
  const writesToLiveFile = () =>
    vi.waitFor(() => expect(project.read("app.log")).not.toBe(""), { timeout: 30_000 });
  for (let round = 0; round < 3; round++) {
    await writesToLiveFile();
    await logrotate();
  }
  await writesToLiveFile();
  writer.child.stdin.end();
  const sent = Number((await writer.done).stderr);
  expect(logFiles(project.dir)).toEqual(["app.log.1", "app.log.2.gz", "app.log.3.gz", "app.log"]);
  expect(allLines(project.dir).sort((a, b) => a - b)).toEqual(numbered(sent));
});

test("copytruncate mode: writing goes on from the start of the file, with no hole", async () => {
  const { project, logrotate } = setUp("copytruncate");
  const writer = project.start(`${fileProgram()} log.info("before"); pause(); log.info("after");`);
  await writer.until("paused");
  await logrotate();
  writer.child.stdin.end("x");
  await writer.done;
  expect(readLines(project.dir, "app.log.1")).toEqual(["before"]);
  expect(readFileSync(project.path("app.log"), "latin1")).toBe("after\n");
});
