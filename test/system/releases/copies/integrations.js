import { expect, test } from "vitest";
import { runLoaded, sourceOf } from "../support/programs.js";

export function checkIntegrations(pair) {
  test("the guest's captureConsole feeds the owner's rules without a loop, until it is undone", async () => {
    const { stdout, result } = await runLoaded(pair, function program({ owner, guest, collect }) {
      const entries = collect(owner);
      owner.appender("echo", ({ msg }) => console.log(`echo ${msg}`)).connect("*");
      owner.manipulateLogs("console").captureSite();
      owner.flushLogCache();
      const original = console.warn;
      const undo = guest.captureConsole("console");
      console.debug("too low");
      console.warn("%d left:", 2, new Error("why"));
      undo();
      console.log("plain");
      return { entries, cause: entries[0].fields.err.message, restored: console.warn === original };
    });
    expect(stdout).toBe("echo 2 left: why\nplain\n");
    expect(result).toMatchObject({
      entries: [{ log: "console", level: "warn", site: { function: "program" } }],
      cause: "why",
      restored: true,
    });
  });

  test("in browsers, one copy's toConsole writes past the other's capture", async () => {
    const { stdout, result } = await runLoaded(
      pair,
      ({ owner, guest, collect }) => {
        const entries = collect(owner);
        owner.appender("display", owner.toConsole({ format: "{log} {msg}" })).connect("*");
        guest.captureConsole("console");
        console.info("cached");
        owner.flushLogCache();
        console.info("live");
        return entries.map(({ msg }) => msg);
      },
      { flags: ["--conditions=browser"] },
    );
    expect([result, stdout]).toEqual([["cached", "live"], "console cached\nconsole live\n"]);
  });

  test("asPino wraps a log of the other copy", async () => {
    const { result } = await runLoaded(pair, async function program({ owner, guest, collect, load, first }) {
      const entries = collect(owner);
      owner.manipulateLogs("*").captureSite();
      owner.flushLogCache();
      const options = { serializers: { user: ({ id }) => id }, msgPrefix: "> " };
      const loggers = [
        guest.asPino(owner.getLog("http"), options),
        guest.asPino((await load(`${first}/log`)).getLog("http"), options),
        owner.asPino(guest.getLog("http"), options),
      ];
      const seen = [];
      for (const logger of loggers) {
        const child = logger.child({ reqId: 1 });
        child.debug("too low");
        child.warn({ user: { id: 7 } }, "seen %d times", 3);
        seen.push({ level: child.level, bindings: child.bindings(), entries: entries.splice(0) });
      }
      return seen;
    });
    const entry = {
      level: "warn",
      msg: "> seen 3 times",
      fields: { reqId: 1, user: 7 },
      site: { function: "program" },
    };
    expect(result).toMatchObject(Array(3).fill({ level: "info", bindings: { reqId: 1 }, entries: [entry] }));
  });

  test("the guest's receiveFrom feeds the owner's cache and rules, from a worker that has both copies too", async () => {
    const worker = async ({ load, first, second }) => {
      const [owner, guest] = [await load(first), await load(second)];
      owner.appender("parent", guest.toParent(), { level: "debug" }).connect("*");
      owner.flushLogCache();
      guest.getLog("job").debug("too low");
      guest.getLog("job").info("m", { password: "x" });
    };
    const { result } = await runLoaded(
      pair,
      async ({ owner, guest, collect, require }) => {
        const entries = collect(owner);
        owner.modifier("secrets", owner.redact({ keys: "password" })).connect("*");
        owner.manipulateLogs("job").setFields({ set: true });
        const receive = () => {
          const worker = new (require("node:worker_threads").Worker)("./worker.mjs");
          guest.receiveFrom(worker);
          return require("node:events").once(worker, "exit");
        };
        owner.setStartup({ ms: 600_000 });
        await receive();
        const before = entries.length;
        owner.flushLogCache();
        await receive();
        return { before, entries };
      },
      { files: { "worker.mjs": sourceOf(worker, { first: pair.first, second: pair.second }) } },
    );
    const fields = { set: true, password: "[Redacted]" };
    expect(result).toMatchObject({
      before: 0,
      entries: [1, 2].map((thread) => ({ msg: "m", fields, thread })),
    });
  });

  test("the guest's receiveFrom reports a bad message to the owner's listeners, and can be undone", async () => {
    const { result } = await runLoaded(pair, async ({ owner, guest, until }) => {
      const codes = [];
      owner.onError(({ code }) => codes.push(code));
      const { port1, port2 } = new MessageChannel();
      const undo = guest.receiveFrom(port1);
      port2.postMessage({ patchlog: 1, entry: "no entry" });
      await until(() => codes.length > 0);
      undo();
      const listeners = port1.listenerCount("message");
      port1.close();
      return { codes, listeners };
    });
    expect(result).toEqual({ codes: ["OUTPUT_FAILED"], listeners: 0 });
  });

  test("a cached entry of the guest's reaches its output in the async context of its call", async () => {
    const { result } = await runLoaded(pair, ({ owner, guest, require }) => {
      const [spans, seen] = [new (require("node:async_hooks").AsyncLocalStorage)(), []];
      const emit = ({ body }) => seen.push([body, spans.getStore()]);
      owner.appender("telemetry", guest.toOpenTelemetry({ getLogger: () => ({ emit }) })).connect("*");
      spans.run("span", () => guest.getLog("app").info("cached"));
      owner.flushLogCache();
      return seen;
    });
    expect(result).toEqual([["cached", "span"]]);
  });
}
