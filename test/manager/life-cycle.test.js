import { setImmediate as turn } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { rateLimit, toMemory } from "../../src/index.ts";
import { logTo, programWith } from "../support/files.js";
import { bareManager, collector } from "../support/manager.js";
import { createProject, run } from "../support/project.js";

const never = () => new Promise(() => {});

describe("at a normal end", () => {
  const batching = (flush) =>
    `{ held: [], write(entry) { this.held.push(entry.msg); }, async flush() { ${flush} } }`;

  test("an output that batches is flushed, also with what the startup cache held", async () => {
    const program = programWith(batching("await turn(); console.log(this.held.splice(0).join());"));
    for (const source of [program, program.replace("flushLogCache();", "")])
      expect(await run(`${source} log.info("a"); log.info("b");`)).toEqual({
        stdout: "a,b\n",
        stderr: "",
        code: 0,
        signal: null,
      });
  });

  test("a flush that logs comes to an end", async () => {
    const { stdout, code } = await run(
      `${programWith(batching('console.log("flush"); log.info("again");'))} log.info("a");`,
    );
    expect([stdout, code]).toEqual(["flush\n".repeat(3), 0]);
  });

  const bye = 'process.on("beforeExit", () => log.info("bye"));';
  const ORDERS = [`${bye} log.info("hi");`, `log.info("hi"); ${bye}`];

  test.each(ORDERS)(
    "a beforeExit handler that logs runs once, or with an async flush comes to an end: %s",
    async (body) => {
      const plain = await run(`${programWith('toConsole({ format: "{msg}" })')} ${body}`);
      const slow = await run(
        `${programWith(batching("await turn(); console.log(this.held.splice(0).join());"))} ${body}`,
      );
      expect([plain.stdout, slow.stdout, slow.code]).toEqual([
        "hi\nbye\n",
        expect.stringMatching(/^hi([,\n]+bye){1,4}\n+$/),
        0,
      ]);
    },
  );

  test("a flush that never ends is reported", async () => {
    const { stderr, code } = await run(
      `${programWith(batching("await new Promise(() => {});"))} log.info("a");`,
    );
    expect([stderr, code]).toEqual([expect.stringContaining("its flush had not ended"), 0]);
  });

  test.each(["", "process.exit();"])("writes that never settle are reported as dropped (%s)", async (end) => {
    const { stdout, stderr, code } = await run(`${programWith("() => new Promise(() => {})")}
      process.on("exit", () => console.log(JSON.stringify(stats().out))); log.info("a"); log.info("b"); ${end}`);
    expect([JSON.parse(stdout), code]).toEqual([{ written: 0, dropped: 2, errors: 1 }, 0]);
    expect(stderr).toContain("not finished writing 2 entries when the process ended");
  });
});

describe("async outputs", () => {
  test("writes that never settle are bounded, and dropped at the deadline", async () => {
    const { log, shutdown, stats, errors } = logTo(never);
    for (let n = 0; n < 100_000; n++) log.info("m");
    await vi.waitUntil(() => log.info("m") ?? stats().out0.dropped > 0, { interval: 1, timeout: 30_000 });
    const { written, dropped } = stats().out0;
    expect(await shutdown({ ms: 10 })).toBe(false);
    expect([stats().out0, errors.length]).toEqual([{ written: 0, dropped: written + dropped, errors: 2 }, 2]);
  });

  test("a burst to a quick output loses nothing", async () => {
    const { log, flush, stats } = logTo(async () => {});
    for (let n = 0; n < 120_000; n++) log.info("m");
    expect([await flush({ ms: 60_000 }), stats().out0]).toEqual([
      true,
      { written: 120_000, dropped: 0, errors: 0 },
    ]);
  });

  test("a write that settles after it was given up changes no count", async () => {
    let fail;
    const { log, shutdown, stats } = logTo(
      () =>
        new Promise((_, reject) => {
          fail = reject;
        }),
    );
    log.info("m");
    await shutdown({ ms: 1 });
    fail(new Error("late"));
    await turn();
    expect(stats().out0).toEqual({ written: 0, dropped: 1, errors: 1 });
  });

  test("dumps are waited for before their output is closed", async () => {
    const events = [];
    const to = {
      write: ({ msg }) => turn().then(() => events.push(msg)),
      close: () => events.push("closed"),
    };
    const { log, shutdown } = logTo(toMemory({ dumpOn: { level: "error", to } }));
    log.info("a");
    log.error("b");
    expect([await shutdown(), events]).toEqual([true, ["a", "b", "closed"]]);
  });

  test("erasing a hung output resolves", async () => {
    const { stdout, code } = await run(`${programWith("() => new Promise(() => {})")}
      log.info("m"); await appender("out").erase(); console.log("done");`);
    expect([stdout, code]).toEqual(["done\n", 0]);
  });

  test("an async onError listener that logs comes to an end, and hears of later failures", async () => {
    const { stdout } = await run(`${programWith('() => { throw new Error("down"); }')} let calls = 0;
      onError(async (error) => { if (++calls < 99) { await turn(); log.error(error); } });
      for (const _ of [1, 2]) { log.info("m"); for (let n = 0; n < 9; n++) await turn(); console.log(calls); }`);
    expect(stdout).toBe("2\n4\n");
  });
});

describe("after shutdown all is closed", () => {
  test("also if a configuration was still loading", async () => {
    const project = createProject({
      "c.yaml": "appenders: { f: { type: memory } }\nrules: { logs: '*', connect: f }",
    });
    const { loadConfig, shutdown, stats, getLog, fallback } = bareManager();
    await Promise.all([loadConfig(project.path("c.yaml"), { watch: true }), shutdown()]);
    getLog("app").error("late");
    expect([stats(), fallback.messages()]).toEqual([{}, ["late"]]);
  });

  test.each([false, true])("also if it was called inside a transaction (rolled back: %s)", async (throws) => {
    const outputs = [0, 1, 2].map(() => ({ write() {}, close: vi.fn() }));
    const { appender, transaction, shutdown } = logTo(outputs[0]);
    let done;
    try {
      transaction(() => {
        appender("before", outputs[1]);
        done = shutdown();
        appender("after", outputs[2]);
        if (throws) throw new Error("undo");
      });
    } catch {}
    expect([await done, outputs.map(({ close }) => close.mock.calls.length)]).toEqual([
      true,
      throws ? [1, 0, 0] : [1, 1, 1],
    ]);
  });
});

test("each appender that uses a rate limit has its own", async () => {
  const { appender, getLog, flush } = bareManager();
  const [limit, outputs] = [rateLimit(2, 60_000), [collector(), collector()]];
  for (const [index, output] of outputs.entries())
    appender(`out${index}`, output, { filter: limit }).connect("*");
  for (let n = 0; n < 5; n++) getLog("app").info(`${n}`);
  await flush();
  expect(outputs.map((output) => output.messages())).toEqual(
    Array(2).fill(["0", "1", "rateLimit held back 3 entries"]),
  );
});
