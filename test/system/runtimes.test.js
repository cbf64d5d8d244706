import { describe, expect, test } from "vitest";
import { allLines, fileProgram, hiddenFiles, numbered } from "../support/files.js";
import { createProject, ROOT } from "../support/project.js";
import { BUN, DENO, NODE_24, start } from "./binaries.js";

describe.each([
  ["Node 24", NODE_24],
  ["Bun", BUN],
  ["Deno", DENO],
])("%s", (_, runtime) => {
  test("runs the main example", async () => {
    const { stdout, stderr, code } = await start(runtime, "examples/service/main.js", ROOT).done;
    expect(stdout).toMatch(
      /routes loaded[\s\S]*GET \/users\/1 200 +request_id=r1[\s\S]*query +request_id=r2[\s\S]*"msg":"connected"/,
    );
    expect([stderr, code]).toEqual(["", 0]);
  });

  test("recovers a mapped buffer, or writes unbuffered", async () => {
    const program = fileProgram({ buffer: { mapped: true } });
    const project = createProject({
      "package.json": "{}",
      "killed.mjs": `${program} log.info("0"); log.info("1"); process.kill(process.pid, "SIGKILL");`,
      "next.mjs": `${program} log.info("2");`,
    });
    for (const file of ["killed.mjs", "next.mjs"]) await start(runtime, file, project.dir).done;
    expect([allLines(project.dir), hiddenFiles(project.dir)]).toEqual([numbered(3), []]);
  });

  test("rotates, and keeps a buffer and the entries of exit handlers", async () => {
    const project = createProject({
      "package.json": "{}",
      "main.mjs": `${fileProgram({ buffer: { ms: 3_600_000 }, rotate: { size: 500, gzip: true } })}
        process.on("exit", () => log.info("1000"));
        for (let n = 0; n < 1000; n++) { log.info("" + n); if (n === 500) await flush(); }`,
    });
    const { stderr, code } = await start(runtime, "main.mjs", project.dir).done;
    expect([stderr, code, allLines(project.dir), hiddenFiles(project.dir)]).toEqual([
      "",
      0,
      numbered(1001),
      [],
    ]);
  });

  test("releases the startup cache at exit, with call sites, and its timer holds nothing up", async () => {
    const project = createProject({
      "package.json": "{}",
      "main.mjs": `import { appender, getLog, setStartup, toConsole } from "patchlog";
        setStartup({ ms: Infinity });
        getLog("app").info("early");
        appender("out", toConsole({ format: "{file}:{line} {msg}" })).connect("*");`,
    });
    const result = await start(runtime, "main.mjs", project.dir).done;
    expect(result).toMatchObject({ stdout: "main.mjs:3 early\n", stderr: "", code: 0 });
  });
});
