import fs from "node:fs";
import { Writable } from "node:stream";
import { afterEach, describe, expect, test, vi } from "vitest";
import { LineWriter } from "../../src/appenders/line-writer.ts";
import { encoderFor } from "../../src/formats/format.ts";
import { toFile, toStream } from "../../src/index.ts";
import { allLines, fileProgram, hiddenFiles, logTo, numbered, programWith } from "../support/files.js";
import { collector, entryOf } from "../support/manager.js";
import { createProject, launch, linesOf, parseLines, run } from "../support/project.js";

const format = "{msg}";
const onLinux = test.runIf(process.platform === "linux");

afterEach(() => vi.useRealTimers());

describe("a disk that fills up and is freed", () => {
  test.each([0, 1000])(
    "at any byte, with short writes: every entry is whole or counted (batch: %i)",
    (bytes) => {
      const sent = ["one", "two\nlines", "three"];
      for (let space = 0; space <= 23; space++) {
        let [disk, limit, dropped] = ["", space, 0];
        const write = (array, offset, length) => {
          if (disk.length >= limit) throw new Error("ENOSPC");
          const count = Math.min(length, 3, limit - disk.length);
          disk += Buffer.from(array.subarray(offset, offset + count));
          return count;
        };
        const writer = new LineWriter(
          { midLine: false, prepare: () => Infinity, write },
          encoderFor(format),
          { bytes },
        );
        const ledger = { drop: () => dropped++, fail: vi.fn() };
        for (const msg of sent) writer.write(entryOf({}, { msg }), ledger);
        writer.drain();
        limit = Infinity;
        writer.write(entryOf({}, { msg: "later" }), ledger);
        writer.close();

        const whole = sent.filter((msg) => `\n${disk}`.includes(`\n${msg.replace("\n", "\n    ")}\n`));
        const note = dropped ? `Dropped ${dropped} ${dropped > 1 ? "entries" : "entry"}: ENOSPC\n` : "";
        expect([whole.length + dropped, ledger.fail.mock.calls.length], `${space} bytes`).toEqual([3, 1]);
        expect(`\n${disk}`.endsWith(`\n${note}later\n`) && !disk.includes("\n\n"), disk).toBe(true);
      }
    },
  );

  onLinux("/dev/full: the application and other appenders go on, and onError hears once", async () => {
    const other = collector();
    const { log, stats, errors, flush, shutdown } = logTo(toFile("/dev/full", { buffer: true }), other);
    for (let n = 0; n < 20_000; n++) log.info("m");
    expect([await flush(), await shutdown(), other.entries.length]).toEqual([false, false, 20_000]);
    expect(stats().out0).toEqual({ written: 0, dropped: 20_000, errors: 1 });
    expect(errors).toMatchObject([{ code: "OUTPUT_FAILED", cause: { code: "ENOSPC" } }]);
  });

  onLinux.each([false, true])("a real short write at a file size limit (buffer: %s)", async (buffer) => {
    const project = createProject({
      "main.mjs": `${fileProgram({ buffer })}
        process.on("SIGXFSZ", () => {});
        onError(() => {});
        for (let n = 0; n < 100; n++) log.info("entry".padEnd(20, ".") + n);
        await flush();
        fs.copyFileSync("app.log", "full.log");
        fs.truncateSync("app.log", 30);
        log.info("resumed");
        await flush();
        say(stats().out);`,
    });
    const { stderr } = await launch("sh", ["-c", 'ulimit -f 1; exec "$0" main.mjs', process.execPath], {
      cwd: project.dir,
    }).done;
    const { written, dropped } = JSON.parse(stderr);
    const whole = linesOf(project.read("full.log")).filter((line) => /\d$/.test(line));
    expect([written + dropped, written - 1]).toEqual([101, whole.length]);
    expect(linesOf(project.read("app.log")).slice(1)).toEqual([
      "entry...",
      expect.stringMatching(new RegExp(`^Dropped ${dropped} entries: EFBIG`)),
      "resumed",
    ]);
  });
});

onLinux("no permission: entries are counted until the file can be made again", async () => {
  const project = createProject();
  fs.chmodSync(project.dir, 0o777);
  const { stderr } =
    await project.run(`${programWith('(process.getuid() === 0 && process.setuid(65534), toFile("logs/app.log", { format: "{msg}" }))')}
    onError((error) => say(error.cause.code));
    fs.rmSync("logs/app.log");
    fs.chmodSync("logs", 0o500);
    for (let n = 0; n < 5; n++) log.info("lost");
    fs.chmodSync("logs", 0o700);
    log.info("resumed");
    say(stats().out);`);
  expect(parseLines(stderr)).toEqual(["EACCES", { written: 1, dropped: 5, errors: 1 }]);
  expect(project.read("logs/app.log")).toMatch(/^Dropped 5 entries: EACCES.*\nresumed\n$/);
});

onLinux.each([
  ["rotation", { rotate: { size: 100 } }, ""],
  ["a reopen", {}, 'fs.renameSync("app.log", "app.log.1"); output.reopen();'],
])("too many open files during %s costs no entry", async (_, options, action) => {
  const project = createProject({
    "main.mjs": `${fileProgram(options)}
      onError((error) => say(error.message.includes("EMFILE")));
      log.info("0");
      try { for (;;) fs.openSync("main.mjs"); } catch {}
      ${action}
      for (let n = 1; n < 200; n++) log.info(String(n));`,
  });
  const { stderr, code } = await launch("sh", ["-c", 'ulimit -n 64; exec "$0" main.mjs', process.execPath], {
    cwd: project.dir,
  }).done;
  expect([code, stderr, allLines(project.dir)]).toEqual([0, options.rotate ? "true\n" : "", numbered(200)]);
});

describe.each([{}, { rotate: { size: "1MB" } }])("a file that is moved away (%j)", (options) => {
  const start = () => {
    const project = createProject();
    const output = toFile(project.path("logs/app.log"), { format, ...options });
    const manager = logTo(output);
    manager.log.info("before");
    return { project, output, ...manager };
  };

  test.each([
    ["renamed", (path) => fs.renameSync(path("logs/app.log"), path("old.log"))],
    ["deleted", (path) => fs.rmSync(path("logs/app.log"))],
    ["in a renamed folder", (path) => fs.renameSync(path("logs"), path("old"))],
    ["in a deleted folder", (path) => fs.rmSync(path("logs"), { recursive: true })],
  ])("%s, is noticed within a second", async (_, move) => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const { project, log, shutdown } = start();
    move(project.path);
    vi.advanceTimersByTime(999);
    log.info("after");
    await shutdown();
    expect(project.read("logs/app.log")).toBe("after\n");
  });

  test("is noticed at once by reopen()", async () => {
    const { project, log, output, shutdown } = start();
    fs.renameSync(project.path("logs/app.log"), project.path("old.log"));
    output.reopen();
    log.info("after");
    await shutdown();
    expect([project.read("old.log"), project.read("logs/app.log")]).toEqual(["before\n", "after\n"]);
  });

  test("entries written to it after it was deleted are not lost in silence", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const { project, log, errors, shutdown } = start();
    fs.rmSync(project.path("logs/app.log"));
    log.info("gone");
    vi.advanceTimersByTime(999);
    log.info("after");
    await shutdown();
    expect(errors).toMatchObject([{ message: expect.stringContaining("was deleted while in use") }]);
  });
});

describe("the end of the process", () => {
  const writeAll = 'for (let n = 0; n < 1000; n++) log.info("" + n);';

  test.each([{}, { rotate: { size: 500 } }])(
    "unbuffered, every entry survives kill -9 (%j)",
    async (options) => {
      const project = createProject();
      await project.run(`${fileProgram(options)} ${writeAll} process.kill(process.pid, "SIGKILL");`);
      expect(allLines(project.dir)).toEqual(numbered(1000));
    },
  );

  describe.each([{ buffer: true }, { buffer: { ms: 3_600_000 }, rotate: { size: 500, gzip: true } }])(
    "%j",
    (options) => {
      test.each([
        ["a normal end", "process.exitCode = 5;", 5],
        ["process.exit", "process.exit(3);", 3],
        ["an uncaught error", 'throw new Error("crash");', 1],
        ["an unhandled rejection", 'Promise.reject(new Error("crash"));', 1],
      ])(
        "every entry survives %s, also from exit handlers, and the code is untouched",
        async (_, ending, expected) => {
          const project = createProject();
          const { code } = await project.run(`${fileProgram(options)}
        process.on("exit", () => log.info("1001"));
        ${writeAll}
        process.prependListener("exit", () => log.info("1000"));
        ${ending}`);
          expect([code, allLines(project.dir), hiddenFiles(project.dir)]).toEqual([
            expected,
            numbered(1002),
            [],
          ]);
        },
      );
    },
  );
});

test.each([false, true])(
  "an output survives stack overflows, and its counts stay true (buffer: %s)",
  async (buffer) => {
    const project = createProject();
    const { stderr } = await project.run(
      `${fileProgram({ buffer })}
    onError(() => {});
    const recurse = (...padding) => { log.info("step"); recurse(...padding); };
    for (let n = 0; n < 20; n++) try { recurse(...Array(n)); } catch {}
    log.info("alive");
    await flush();
    say(stats().out.written);`,
      { flags: ["--stack-size=200"] },
    );
    const lines = allLines(project.dir).filter((line) => !line.startsWith("Dropped"));
    expect([lines.at(-1), lines.length]).toEqual(["alive", Number(linesOf(stderr).at(-1))]);
  },
);

describe("standard output", () => {
  // Touching process.stdout makes a pipe non-blocking, as any console.log does.
  const program = (
    buffer,
  ) => `${programWith(`toConsole({ format: "{msg}", buffer: ${buffer} })`)} process.stdout;
    const writeMany = () => { for (let n = 0; n < 20_000; n++) log.info("x".repeat(50) + n); };`;

  test("a closed pipe neither crashes nor spins", async () => {
    const { child, until, done } = createProject().start(
      `${program(false)} pause(); writeMany(); say(stats().out);`,
    );
    await until("paused");
    child.stdout.destroy();
    child.stdin.end("x");
    const { stderr, code } = await done;
    expect(linesOf(stderr).slice(1)).toEqual([
      expect.stringContaining("EPIPE"),
      '{"written":0,"dropped":20000,"errors":1}',
    ]);
    expect(code).toBe(0);
  });

  test.each([false, true])(
    "a slow reader loses nothing, even on process.exit (buffer: %s)",
    async (buffer) => {
      const { child, done, startReading } = createProject().start(
        `${program(buffer)} writeMany(); process.exit();`,
        { read: false },
      );
      startReading().on("data", () => {
        child.stdout.pause();
        setTimeout(() => child.stdout.resume(), 10);
      });
      const lines = linesOf((await done).stdout);
      expect(lines.join() === numbered(20_000, "x".repeat(50)).join()).toBe(true);
    },
  );

  test("a reader that stalls for 10 s turns into counted drops, and is told of them when it is back", async () => {
    const { child, done, until, printed, startReading } = createProject().start(
      `${program(false)}
      onError((error) => say(error.message));
      writeMany();
      say(stats().out);
      process.stdin.resume().on("end", () => log.info("back"));`,
      { read: false },
    );
    await until("}\n");
    const [message, { written, dropped }] = parseLines(printed.stderr);
    startReading();
    // The reader is back only once it has emptied the pipe.
    await until(`x${written - 1}\n`);
    child.stdin.end();
    const { stdout } = await done;
    expect([message, written + dropped]).toEqual([expect.stringContaining("nothing for 10 s"), 20_000]);
    expect(linesOf(stdout).slice(written)).toEqual([
      expect.stringContaining(`Dropped ${dropped} entries`),
      "back",
    ]);
  });
});

describe("toStream", () => {
  function slowStream() {
    const lines = [];
    let held;
    const stream = new Writable({
      highWaterMark: 16,
      write(chunk, _, done) {
        lines.push(String(chunk).trim());
        if (stream.flowing) done();
        else held = done;
      },
    });
    const release = (error) => {
      stream.flowing = true;
      held(error);
    };
    return { stream, lines, release };
  }

  test("respects back-pressure, and flush waits for the stream", async () => {
    const { stream, lines, release } = slowStream();
    const { log, flush } = logTo(toStream(stream, { format }));
    for (const line of numbered(5000)) log.info(line);
    expect([await flush({ ms: 10 }), stream.writableLength < 32]).toEqual([false, true]);
    release();
    expect([await flush(), lines]).toEqual([true, numbered(5000)]);
  });

  test("bounds its queue, and says in the stream what it dropped", async () => {
    const { stream, lines, release } = slowStream();
    const { log, flush, stats, errors } = logTo(toStream(stream, { format }));
    for (let n = 0; n < 300; n++) log.info("x".repeat(100_000));
    const { written, dropped } = stats().out0;
    expect([written, dropped, errors.length]).toEqual([168, 132, 1]);
    release();
    await flush();
    expect(lines.slice(written)).toEqual([expect.stringContaining("Dropped 132 entries: the queue is full")]);
  });

  test("a stream that fails crashes nothing, and its entries are counted", async () => {
    const { stream, release } = slowStream();
    const { log, flush, shutdown, stats, errors } = logTo(toStream(stream, { format }));
    for (const line of numbered(100)) log.info(line);
    const flushed = flush();
    release(new Error("broken"));
    expect(await flushed).toBe(false);
    log.info("after");
    await shutdown();
    expect(stats().out0).toMatchObject({ written: 0, dropped: 101 });
    expect(errors[0].message).toContain("broken");
  });

  test.each([
    ["new Writable({ highWaterMark: 1, write() {} })", 5],
    ['fs.createWriteStream("app.log")', 5],
    ["new Writable({ write: (chunk, encoding, done) => done() })", 0],
  ])("at exit, what %s has not written is counted and reported", async (stream, dropped) => {
    const { stderr } = await run(`import { toStream } from "patchlog"; import { Writable } from "node:stream";
      ${programWith(`toStream(${stream})`)}
      for (let n = 0; n < 5; n++) log.info("m");
      process.on("exit", () => say(stats().out.dropped));
      process.exit();`);
    const report = dropped ? [expect.stringContaining("the process ended with entries queued")] : [];
    expect(linesOf(stderr)).toEqual([...report, String(dropped)]);
  });
});

onLinux("descriptors and listeners do not leak over 500 rotations and replacements", async () => {
  const { stderr } =
    await run(`import { toStream } from "patchlog"; import { PassThrough } from "node:stream";
    ${fileProgram({ rotate: { size: 10, gzip: true, keep: { files: 3 } } })}
    const stream = new PassThrough().resume();
    const count = () => [fs.readdirSync("/proc/self/fd").length, process.listenerCount("exit"), stream.listenerCount("error")];
    const cycle = async (times) => {
      for (let n = 0; n < times; n++) {
        appender("file", toFile("other.log", { buffer: true, rotate: { size: "1MB" } })).connect("*");
        appender("stream", toStream(stream)).connect("*");
        log.info("one rotation");
        await flush();
      }
      say(count());
    };
    await cycle(2);
    await cycle(500);`);
  const [before, after] = parseLines(stderr);
  expect(after).toEqual(before);
});
