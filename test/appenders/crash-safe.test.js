import {
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { buildSync } from "esbuild";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { recover } from "../../src/appenders/file/recover.ts";
import { toFile, toRingFile } from "../../src/index.ts";
import { CLI, patchlog } from "../support/cli.js";
import {
  bufferIn,
  count,
  DIE,
  entriesInRing,
  mapped,
  messages,
  recoverIn,
  ring,
  withoutKoffi,
} from "../support/crashes.js";
import { hiddenFiles, logTo, numbered, programWith } from "../support/files.js";
import { thrownBy } from "../support/manager.js";
import { createProject, linesOf, parseLines } from "../support/project.js";
import { seeded } from "../support/property.js";

/** Kills the process in its next append to a log, after that share of the bytes. */
const killInWrite = (share) => `{
  const { writeSync } = fs;
  fs.writeSync = (fd, bytes, offset, length, position) => {
    if (position !== undefined || fd <= 2 || length < 2) return writeSync(fd, bytes, offset, length, position);
    writeSync(fd, bytes, offset, Math.floor(length * ${share})); ${DIE}
  };
  (await import("node:module")).syncBuiltinESMExports(); }`;

describe("a mapped buffer", () => {
  test("batches, survives kill -9 in a private file, and is recovered once by two at a time", async () => {
    const project = createProject();
    await project.run(`${mapped()} ${count(100)} ${DIE}`);
    expect([project.read("app.log"), statSync(bufferIn(project)).mode & 0o777]).toEqual(["", 0o600]);
    const results = await Promise.all([recoverIn(project), recoverIn(project)]);
    expect([results.map(({ code }) => code), messages(project), hiddenFiles(project.dir)]).toEqual([
      [0, 0],
      numbered(100),
      [],
    ]);
    expect(results.map(({ stdout }) => stdout)).toContain("app.log: recovered 100 lines.\n");
  });

  test("is removed by a clean end, after which entries still go out", async () => {
    const project = createProject();
    await project.run(`${mapped()} process.on("exit", () => log.info("2")); ${count(2)}`);
    await project.run(
      `${mapped()} await appender("out").erase(); gc(); output.write({ time: 0, level: "info", severity: 30, log: "a", msg: "3", fields: {} }); ${DIE}`,
      { flags: ["--expose-gc"] },
    );
    expect([messages(project), hiddenFiles(project.dir)]).toEqual([numbered(4), []]);
  });

  test.each([0, 0.001, 0.537, 1])(
    "killed after %d of a write, and again while recovering, it gives each entry once",
    async (share) => {
      const project = createProject();
      await project.run(`${mapped()} ${count(50)} ${killInWrite(share)} await flush();`);
      await project.run(
        `import fs from "node:fs"; ${killInWrite(share)} (await import("patchlog")).toFile("app.log");`,
      );
      await project.run(`${mapped()} log.info("50");`);
      expect([parseLines(project.read("app.log")).map(({ msg }) => msg), hiddenFiles(project.dir)]).toEqual([
        numbered(51),
        [],
      ]);
    },
  );

  test.each([0, 0.537, 1])(
    "killed after %d of a write while another writer goes on, it tears no line",
    async (share) => {
      const project = createProject();
      const other = project.start(
        `${programWith('toFile("app.log", { format: "json" })')} log.info("b0"); pause(); log.info("b1");`,
      );
      await other.until("paused");
      await project.run(`${mapped()} ${count(50)} ${killInWrite(share)} await flush();`);
      other.child.stdin.end("x");
      await other.done;
      await recoverIn(project);
      expect(messages(project).sort()).toEqual([...numbered(50), "b0", "b1"].sort());
    },
  );

  test.each([false, true])("a batch that was written is found after a rotation (gzip: %s)", async (gzip) => {
    const project = createProject();
    const rotate = `rotate: { size: 6000, gzip: ${gzip} }`;
    const other = project.start(
      `${programWith(`toFile("app.log", { format: "json", ${rotate} })`)} pause(); ${count(200, "b")}`,
    );
    await other.until("paused");
    await project.run(`${mapped(rotate)} ${count(5)} ${killInWrite(1)} await flush();`);
    other.child.stdin.end("x");
    await other.done;
    await recoverIn(project);
    expect(messages(project)).toEqual([...numbered(5), ...numbered(200, "b")]);
  });

  test("an entry that is larger than the buffer is kept too", async () => {
    const project = createProject();
    await project.run(
      `${mapped()} log.info("0"); ${killInWrite(0.5)} log.info("1", { body: "x".repeat(500_000) });`,
    );
    await recoverIn(project);
    expect(parseLines(project.read("app.log")).map(({ msg, body }) => [msg, body?.length])).toEqual([
      ["0", undefined],
      ["1", 500_000],
    ]);
  });

  test("two writers of a rotating file, killed at any moment, lose and repeat nothing", async () => {
    const project = createProject();
    const confirmed = {};
    const crash = async (name, after) => {
      const { child, until, done } = project.start(`${mapped('rotate: { size: "300KB" }')}
        for (let n = 0; ; n++) { log.info("${name}" + n); if (n % 100 === 0) say(n); }`);
      await until(`\n${after}\n`);
      child.kill("SIGKILL");
      confirmed[name] = Number(linesOf((await done).stderr).at(-1));
    };
    for (const round of "abc") await Promise.all([crash(`${round}x`, 3000), crash(`${round}y`, 7700)]);
    await recoverIn(project);
    const all = messages(project);
    for (const [name, last] of Object.entries(confirmed)) {
      const own = all.filter((msg) => msg.startsWith(name));
      expect([own.length > last, own.every((msg, n) => msg === name + n)], name).toEqual([true, true]);
    }
  });

  test("a live writer's is left alone, also in another container, until it dies", async () => {
    const project = createProject();
    const writer = project.start(`${mapped()} log.info("0"); pause();`);
    await writer.until("paused");
    expect((await recoverIn(project)).stdout).toContain("1 buffer in use");
    // What names the machine and the pid namespace.
    renameSync(bufferIn(project), bufferIn(project).replace(/-buffer-\w+/, "-buffer-elsewhere"));
    expect((await recoverIn(project)).stdout).toContain("1 buffer in use");
    writer.child.kill("SIGKILL");
    await writer.done;
    await recoverIn(project);
    expect(messages(project)).toEqual(["0"]);
  });

  test("a damaged one gives what can be read and says so, and none makes recovery fail", async () => {
    const project = createProject();
    await project.run(`${mapped()} ${count(10)} ${killInWrite(0.5)} await flush();`);
    const [path, log] = [bufferIn(project), project.path("app.log")];
    const content = readFileSync(path).subarray(0, 1000);
    const attempt = (bytes) => {
      writeFileSync(path, bytes);
      writeFileSync(log, "");
      return recover(log);
    };
    expect(attempt(content.subarray(0, 400))).toMatchObject({
      lines: 4,
      problems: [expect.stringContaining("cut short")],
    });
    expect([attempt("mine").problems, readFileSync(path, "utf8")]).toEqual([
      [expect.stringContaining("no buffer of patchlog's")],
      "mine",
    ]);
    expect(attempt(content.with(16, 2)).problems).toEqual([expect.stringContaining("format version 2")]);
    fc.assert(
      fc.property(
        fc.array(fc.tuple(fc.nat(70), fc.nat(255)), { maxLength: 4 }),
        fc.nat(1200),
        (changes, length) => {
          const { lines } = attempt(
            changes.reduce((bytes, [at, byte]) => bytes.with(at, byte), content).subarray(0, length),
          );
          return lines <= 10 && statSync(log).size <= content.length;
        },
      ),
      seeded(17, 150),
    );
  });

  test("without koffi it writes unbuffered and says so once, also from a bundle", async () => {
    const project = withoutKoffi();
    const entryPoints = [project.write("main.mjs", `${mapped()} ${count(3)} ${DIE}`)];
    buildSync({
      entryPoints,
      bundle: true,
      platform: "node",
      format: "cjs",
      outfile: project.path("bundle.cjs"),
      logLevel: "error",
    });
    for (const file of ["main.mjs", "bundle.cjs"])
      expect(linesOf((await project.node([file]).done).stderr)).toEqual([
        expect.stringContaining("npm install koffi"),
      ]);
    expect([messages(project), hiddenFiles(project.dir)]).toEqual([[...numbered(3), ...numbered(3)], []]);
  });
});

const viewRing = (project) => patchlog(project, ["view", "--format", "{msg}", "app.ring"]).done;
const isRun = (lines) => lines.every((line, index) => Number(line) === Number(lines[0]) + index);

describe("a ring file", () => {
  test.each([
    ["mapped", createProject],
    ["without koffi", withoutKoffi],
  ])("keeps the latest entries through kill -9 and restarts, %s", async (_, create) => {
    const project = create();
    await project.run(`${ring()} ${count(5000)} ${DIE}`);
    await project.run(`${ring()} log.info("5000");`);
    const { size, mode } = statSync(project.path("app.ring"));
    const lines = linesOf((await viewRing(project)).stdout);
    expect([size, mode & 0o777, lines.length > 600, lines.at(-1), isRun(lines)]).toEqual([
      65_536,
      0o600,
      true,
      "5000",
      true,
    ]);
    await project.run(`${ring(4096)} log.info("5001");`);
    const fewer = linesOf((await viewRing(project)).stdout);
    expect([fewer.length > 30, fewer.at(-1), isRun(fewer), hiddenFiles(project.dir)]).toEqual([
      true,
      "5001",
      true,
      [],
    ]);
  });

  test("shows no torn entry while it is written, and refuses a second writer", async () => {
    const project = createProject();
    await project
      .start(`${ring()} for (let n = 0; ; n++) { log.info("" + n); if (n === 2000) say("ready"); }`)
      .until("ready");
    for (let look = 0; look < 3; look++) {
      const { stdout, stderr } = await viewRing(project);
      expect([stdout !== "", isRun(linesOf(stdout)), stderr]).toEqual([true, true, ""]);
    }
    expect(thrownBy(() => toRingFile(project.path("app.ring")))).toMatchObject({
      code: "OPEN_FAILED",
      message: expect.stringContaining("another writer"),
    });
  });

  test("can be followed", async () => {
    const project = createProject();
    const { log, shutdown } = logTo(toRingFile(project.path("app.ring"), { size: 4096, format: "text" }));
    log.info("one");
    const viewer = project.node([CLI, "view", "-f", "--format", "{msg}", "app.ring"]);
    await viewer.until("one");
    log.info("two", { body: "x".repeat(9000) });
    await viewer.until("two");
    await shutdown();
    expect(viewer.printed.stdout).toBe("one\ntwo\n");
  });

  test("does not overwrite another file", () => {
    const project = createProject({ "app.ring": "mine" });
    expect(thrownBy(() => toRingFile(project.path("app.ring"))).message).toContain("no ring file");
    expect([project.read("app.ring"), hiddenFiles(project.dir)]).toEqual(["mine", []]);
  });

  test("a damaged or cut one gives its whole entries, and a warning", async () => {
    const project = createProject();
    const path = project.path("app.ring");
    const { log, shutdown } = logTo(toRingFile(path, { size: 4096, format: "{msg}" }));
    for (const msg of numbered(100)) log.info(msg);
    await shutdown();
    const content = readFileSync(path);
    writeFileSync(path, content.with(64 + 24 + 20, 0x39));
    expect(await viewRing(project)).toMatchObject({
      stdout: `${numbered(100).toSpliced(1, 1).join("\n")}\n`,
      stderr: expect.stringContaining("damaged"),
    });
    truncateSync(path, 100);
    expect(await viewRing(project)).toMatchObject({
      stdout: "0\n",
      stderr: expect.stringContaining("cut short"),
    });
    fc.assert(
      fc.property(
        fc.array(fc.tuple(fc.integer({ min: 20, max: 2500 }), fc.nat(255))),
        fc.integer({ min: 64, max: 5000 }),
        (changes, length) => {
          writeFileSync(
            path,
            changes.reduce((bytes, [at, byte]) => bytes.with(at, byte), content).subarray(0, length),
          );
          const entries = entriesInRing(path);
          // Windows that end inside frames, and that are smaller than one, find the same.
          for (const window of [20, 64, 100]) expect(entriesInRing(path, window)).toEqual(entries);
          return entries.every((entry) => /^\d\d?\n$/.test(entry));
        },
      ),
      seeded(17, 1000),
    );
  });
});

test("the next toFile recovers, even one without a buffer", async () => {
  const project = createProject();
  await project.run(`${mapped()} log.info("0"); ${DIE}`);
  await logTo(toFile(project.path("app.log"))).shutdown();
  expect(messages(project)).toEqual(["0"]);
  expect(await patchlog(project, ["recover", "other.log"]).done).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no such log"),
  });
});

test("a deleted buffer or ring is reported, and later entries still survive kill -9", async () => {
  const project = createProject();
  await project.run(`${programWith('toFile("d/app.log", { format: "{msg}", buffer: { mapped: true, ms: 1e6 } })')}
    import { toRingFile } from "patchlog";
    appender("ring", toRingFile("d/app.ring", { size: 4096, format: "{msg}" })).connect("*");
    log.info("before");
    fs.rmSync("d", { recursive: true });
    setInterval(() => {}, 100);
    const heard = new Set();
    onError(({ message }) => {
      if (heard.add(message.match(/buffer file was deleted|ring was deleted/)?.[0]).has("buffer file was deleted") && heard.has("ring was deleted"))
        setImmediate(() => { log.info("after"); ${DIE} });
    });`);
  expect([project.read("d/app.log"), entriesInRing(project.path("d/app.ring"))]).toEqual([
    "before\nafter\n",
    ["after\n"],
  ]);
});

test("a buffer is recovered through a link whose target is gone", async () => {
  const project = createProject({ "real/app.log": "" });
  symlinkSync("real/app.log", project.path("app.log"));
  await project.run(`${mapped()} ${count(3)} ${DIE}`);
  rmSync(project.path("real/app.log"));
  await project.run(mapped());
  expect(parseLines(project.read("app.log")).map(({ msg }) => msg)).toEqual(numbered(3));
});
