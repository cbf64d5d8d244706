import { describe, expect, test } from "vitest";
import { decodeEntry, encodeEntry } from "../../src/appenders/parent/wire.ts";
import { createFormatter } from "../../src/index.ts";
import { numbered } from "../support/files.js";
import { bareManager, entryOf } from "../support/manager.js";
import { createProject, linesOf, parseLines } from "../support/project.js";

const worker = (
  body,
) => `import { appender, flushLogCache, getLog, onError, stats, toParent } from "patchlog";
  import { parentPort } from "node:worker_threads";
  appender("parent", toParent(), { level: "trace" }).connect("*");
  flushLogCache();
  const log = getLog("job");
  const tell = (message) => (parentPort ? parentPort.postMessage(message) : process.send(message));
  ${body}`;

const parent = (start, body = "") => `import * as patchlog from "patchlog";
  import { fork } from "node:child_process";
  import { Worker } from "node:worker_threads";
  const { appender, flushLogCache, modifier, receiveFrom, redact, toConsole } = patchlog;
  appender("out", toConsole({ format: "json", buffer: true })).connect("*");
  modifier("secrets", redact({ keys: "password" })).connect("*");
  flushLogCache();
  const worker = ${start};
  ${body}`;

const THREAD = 'new Worker("./worker.mjs")';
const runBoth = (start, inWorker, inParent) =>
  createProject({ "worker.mjs": worker(inWorker) }).run(parent(start, inParent));

describe.each([
  ["a worker thread", THREAD, 1],
  ["a forked child", 'fork("worker.mjs", { stdio: ["ignore", "ignore", "ignore", "ipc"] })', undefined],
])("%s", (_, start, thread) => {
  test("sends entries through the parent's rules, with their own time and thread, apart from other messages", async () => {
    const { stdout, stderr } = await runBoth(
      start,
      `Date.now = () => 5;
      log.debug("too low");
      log.info("m", { map: new Map([["password", "x"]]), big: 1n });
      tell("own message"); tell(null);`,
      `receiveFrom(worker); receiveFrom(worker);
      worker.on("message", (message) => message?.patchlog || console.error(message));`,
    );
    const time = new Date(5).toISOString();
    expect(parseLines(stdout)).toEqual([
      { time, level: "info", logger: "job", msg: "m", thread, map: [["password", "[Redacted]"]], big: "1" },
    ]);
    expect(stderr).toBe("own message\nnull\n");
  });

  test.each([
    ["normally", ""],
    ["by process.exit", "process.exit(3);"],
    ["by an error that the parent does not handle", 'throw new Error("crash");'],
  ])("loses nothing and keeps the order when it ends %s", async (_, ending) => {
    const body = `process.on("exit", () => log.info("20000"));
      for (let n = 0; n < 20_000; n++) log.info("" + n); ${ending}`;
    const { stdout } = await runBoth(start, body, "receiveFrom(worker);");
    expect(
      parseLines(stdout)
        .map(({ msg }) => msg)
        .join() === numbered(20_001).join(),
    ).toBe(true);
  });
});

test("a worker that fails while the parent is busy loses nothing", async () => {
  const busy = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2000)";
  const { stdout } = await runBoth(
    THREAD,
    'log.info("last"); throw new Error();',
    `receiveFrom(worker); ${busy};`,
  );
  expect(parseLines(stdout)).toMatchObject([{ msg: "last" }]);
});

test("a parent that never receives makes the worker count drops and say why", async () => {
  const { stderr } = await runBoth(
    THREAD,
    "onError((error) => tell(error.message)); for (let n = 0; n < 5000; n++) log.info('m'); tell(stats().parent);",
    'worker.on("message", (message) => message.patchlog || console.error(JSON.stringify(message)));',
  );
  expect(parseLines(stderr).slice(0, 2)).toEqual([
    expect.stringContaining("receiveFrom(worker)"),
    { written: 4096, dropped: 904, errors: 1 },
  ]);
});

test("a child whose channel is closed lives on, and counts what it drops", async () => {
  const body = 'process.disconnect(); log.info("m"); console.log(stats().parent.dropped);';
  const { stdout, stderr } = await runBoth('fork("worker.mjs")', body, "receiveFrom(worker);");
  expect([stdout, linesOf(stderr)]).toEqual([
    "1\n",
    [expect.stringContaining("channel to the parent is closed")],
  ]);
});

test("values arrive as what they were", () => {
  const fields = {
    err: Object.assign(new AggregateError([new TypeError("one")], "all", { cause: 1n }), { code: "E" }),
    list: [undefined, null, Number.NaN, -Infinity, Symbol("s"), function named() {}, ["Date", 1], /a/g],
    kinds: [
      new Set([new Date(0), new Date(Number.NaN)]),
      new Map([[{}, Buffer.of(1)]]),
      BigInt64Array.of(-1n),
    ],
    ["__proto__"]: "\ud800",
  };
  const entry = entryOf(fields, { site: { file: "a", line: 1, column: 2 }, thread: 3 });
  const arrived = decodeEntry(encodeEntry(entry));
  for (const format of ["json", "text", "pretty"].map(createFormatter))
    expect(format(arrived)).toBe(format(entry));
  expect(arrived.fields.kinds).toEqual(fields.kinds);
});

test("a bad message is reported, and misuse is refused", async () => {
  const { receiveFrom, errors } = bareManager();
  const { port1, port2 } = new MessageChannel();
  receiveFrom(port1);
  port2.postMessage({ patchlog: 1, entry: '{"fields":[]}' });
  await expect.poll(() => errors).toMatchObject([{ message: expect.stringContaining("holds no entry") }]);
  port1.close();
  expect(() => receiveFrom({})).toThrow(/a Worker, or a child process/);
  const { stderr } = await createProject().run('import { toParent } from "patchlog"; toParent();');
  expect(stderr).toContain("only in a worker thread or a forked child");
});

test("a forked child goes on after a message that fills a whole read", async () => {
  const project = createProject({
    "child.mjs": `import * as P from "patchlog"; P.appender("p", P.toParent()).connect("*"); P.flushLogCache();
      const ask = () => { P.getLog("child").info("m"); process.send("more"); };
      process.on("message", () => setTimeout(ask)); ask();`,
  });
  const { stdout } =
    await project.run(`import { fork } from "node:child_process"; const child = fork("child.mjs"); let size = 65525;
    child.on("message", (message) => {
      if (message !== "more") return;
      if (++size < 65540) child.send("x".repeat(size));
      else { console.log("done"); child.kill(); }
    });`);
  expect(stdout).toBe("done\n");
});
