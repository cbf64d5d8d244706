import { expect, test } from "vitest";
import { linesOf, parseLines } from "../../support/project.js";
import { RELEASED } from "./support/programs.js";
import { startService, tailOneRound } from "./support/service.js";

async function shop({ load, first }) {
  const { allowAttach, appender, flushLogCache, getLog, manipulateLogs, modifier, redact, toConsole } =
    await load(first);
  appender("out", toConsole({ format: "{level} {log} {msg}" })).connect("app.*");
  modifier("secrets", redact()).connect("*");
  manipulateLogs("app.web").setLevel("warn");
  flushLogCache();
  allowAttach();
  return () => {
    getLog("app.db").debug("query", { rows: 3, password: "hunter2" });
    getLog("app.web").error("failed", new TypeError("no cart"));
  };
}

/** The process is of the pair's `first` copy, and the command of its `second`. */
export function checkAttaching(pair) {
  async function outputOf(service, ...args) {
    const ended = await service.command(pair.second, ...args).done;
    expect(ended).toMatchObject({ code: 0, stderr: "" });
    return ended.stdout;
  }

  test("ps lists the process with its counts", async () => {
    const service = await startService(pair, shop);
    await service.work();
    await service.work();
    expect(linesOf(await outputOf(service, "ps")).map((line) => line.split(/ +/))).toEqual([
      ["pid", "appender", "written", "dropped", "errors", "program"],
      [`${service.pid}`, "out", "2", "0", "0", expect.stringMatching(/program-1\.mjs$/)],
    ]);
  });

  test("tail shows redacted entries that the appenders do not get, and knows that it has them all", async () => {
    const service = await startService(pair, shop);
    const tail = await tailOneRound(service, pair.second, "app.*=debug", "--format", "json");
    expect(parseLines(tail.stdout)).toMatchObject([
      { level: "debug", logger: "app.db", msg: "query", rows: 3, password: "[Redacted]", pid: service.pid },
      { level: "error", logger: "app.web", msg: "failed", err: { name: "TypeError", message: "no cart" } },
    ]);
    expect([tail.code, linesOf(tail.stderr).at(-1)]).toEqual([0, `patchlog: ${service.pid} has ended.`]);
    expect(tail.printed.filter((line) => line.includes(" app."))).toEqual(["ERROR app.web failed"]);
  });

  test("set changes levels until it is reset", async () => {
    const service = await startService(pair, shop);
    const list = "app.db=debug,-app.web";
    expect(await outputOf(service, "set", list, "--for", "10m")).toBe(`${service.pid}: ${list} for 10m.\n`);
    await service.work();
    expect(await outputOf(service, "set", "--reset")).toBe(`${service.pid}: ended 1 override.\n`);
    await service.work();
    expect((await service.end()).filter((line) => line.includes(" app."))).toEqual([
      "DEBUG app.db query",
      "ERROR app.web failed",
    ]);
  });

  test("explain --pid shows what the process's own command does", async () => {
    const service = await startService(pair, shop);
    const args = ["explain", "--pid", `${service.pid}`, "app.web", "app.db"];
    const [other, own] = await Promise.all([
      outputOf(service, ...args),
      service.command(pair.first, ...args).done,
    ]);
    expect(other).toMatch(/app\.web[\s\S]*warn[\s\S]*out[\s\S]*app\.db[\s\S]*secrets/);
    expect(other).toBe(own.stdout);
  });

  if (pair.first === RELEASED && !pair.release.has("addContext"))
    test.each([
      ["set", "app.db=debug", "--for", "1m", "--where", "tenant=acme"],
      ["set", "app.db=debug", "--for", "1m", "--appender", "out"],
      ["explain"],
    ])("a process refuses what it lacks, and applies no part of it: %s %s %s %s %s", async (...args) => {
      const service = await startService(pair, shop);
      expect(await service.command(pair.second, ...args, "--pid", `${service.pid}`).done).toMatchObject({
        code: 1,
        stdout: "",
        stderr: expect.stringContaining("too old"),
      });
      await service.work();
      expect(await service.end()).toEqual(["ERROR app.web failed"]);
    });

  if (pair.first === RELEASED)
    test("top counts the entries of a release's process", async () => {
      const service = await startService(pair, shop);
      const top = service.command(pair.second, "top", "--for", "1h", "--format", "json");
      await top.until("Counting");
      await service.work();
      await service.end();
      expect(parseLines((await top.done).stdout)).toMatchObject([{ name: "app.web", entries: 1 }]);
    });

  test("a request that the process refuses fails with its reason", async () => {
    const service = await startService(pair, shop);
    expect(await service.command(pair.second, "set", "app.db=loud", "--for", "1m").done).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringMatching(new RegExp(`^patchlog: ${service.pid}: .*"loud"`)),
    });
  });
}
