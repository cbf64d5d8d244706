import { expect, test } from "vitest";
import { linesOf, parseLines } from "../../../support/project.js";
import { runLoaded, runUnloaded } from "../support/programs.js";

export function checkStartup(pair) {
  test.each([
    ["the same", pair.first],
    ["the other", pair.second],
  ])(
    "entries that libraries cached are replayed as they were, when %s copy becomes the owner",
    async (_, name) => {
      const { result } = await runUnloaded(
        pair,
        async ({ load, collect, first, second, name }) => {
          const state = { list: new Set([1]) };
          const libraries = [await load(`${first}/log`), await load(`${second}/log`)];
          const logs = libraries.map(({ getLog }, n) => getLog(`library${n}`).with({ bound: n }));
          (function early() {
            for (const log of logs) {
              log.trace("too low");
              log.debug("eager", { state });
              log.info(
                () => "lazy",
                () => ({ size: state.list.size }),
              );
            }
          })();
          const loggedBy = Date.now();
          state.list.add(2);
          Date.now = () => loggedBy + 1000;

          const owner = await load(name);
          const guest = await load(name === first ? second : first);
          const entries = collect(owner, "out", { level: "debug" });
          const filtered = [];
          guest
            .filter("spy", ({ fields }) => filtered.push(Object.keys(fields).join()) > 0)
            .connect("library1");
          guest.manipulateLogs("*").setFields({ set: true }).captureSite();
          const before = entries.length;
          guest.flushLogCache();
          for (const log of logs) log.info("live");
          const json = owner.createFormatter("json");
          const lines = entries.map((entry) => ({
            ...JSON.parse(json(entry)),
            early: entry.time <= loggedBy,
          }));
          return { before, filtered, lines };
        },
        { data: { name } },
      );
      const cached = (n) => {
        const common = {
          logger: `library${n}`,
          bound: n,
          set: true,
          early: true,
          site: { function: "early" },
        };
        return [
          { ...common, msg: "eager", state: { list: [1] } },
          { ...common, msg: "lazy", size: 1 },
        ];
      };
      const live = (n) => ({ logger: `library${n}`, msg: "live", early: false });
      expect(result).toMatchObject({
        before: 0,
        filtered: ["set,bound,state", "set,bound", "set,bound"],
        lines: [...cached(0), ...cached(1), live(0), live(1)],
      });
    },
  );

  test("with no application, the warnings of both libraries are printed once at exit", async () => {
    const { stderr } = await runUnloaded(
      pair,
      async ({ load, first, second }) => {
        for (const name of [first, second]) {
          const log = (await load(`${name}/log`)).getLog(name);
          log.info("too low");
          log.warn("careful", { sizes: new Set([1n]) });
        }
      },
      { allowStderr: true },
    );
    expect(linesOf(stderr).map((line) => line.replace(/^\S+ /, ""))).toEqual(
      [pair.first, pair.second].map((name) => `WARN ${name} careful {"sizes":["1"]}`),
    );
  });

  test("what one copy's library cached follows the other's rules at exit, if no flush comes", async () => {
    const { stdout } = await runUnloaded(
      pair,
      async ({ load, first, second }) => {
        (await load(`${first}/log`)).getLog("library").info("early");
        const { appender, toConsole } = await load(second);
        appender("out", toConsole({ format: "{msg}", buffer: true })).connect("library");
      },
      { allowStderr: true },
    );
    expect(stdout).toBe("early\n");
  });

  test("an owner takes over from the other copy's library after that has released a full cache", async () => {
    const { result, stderr } = await runUnloaded(
      pair,
      async ({ load, collect, first, second }) => {
        const log = (await load(`${first}/log`)).getLog("library");
        for (let n = 0; n < 10_000; n++) log.info("filler");
        log.warn("printed");
        const owner = await load(second);
        const entries = collect(owner);
        owner.flushLogCache();
        log.info("routed");
        return entries.map(({ msg }) => msg);
      },
      { allowStderr: true },
    );
    expect([result, stderr]).toEqual([["routed"], expect.stringContaining("WARN library printed")]);
  });

  test("the guest sets the cache's limits and fallback, and entries of both count toward them", async () => {
    const { result } = await runLoaded(pair, ({ owner, guest, collect }) => {
      const fallback = guest.toMemory();
      guest.setStartup({ entries: 3, fallback });
      const entries = collect(owner);
      const counts = [owner, guest, guest].map(({ getLog }) => {
        getLog("app").info("m");
        return entries.length;
      });
      return { counts, notes: fallback.entries().length };
    });
    expect(result).toEqual({ counts: [0, 0, 3], notes: 1 });
  });

  test("PATCHLOG and PATCHLOG_STARTUP_LOG take each entry of either copy once", async () => {
    const { stdout, project } = await runUnloaded(
      pair,
      async ({ load, first, second }) => {
        (await load(`${second}/log`)).getLog("app").debug("library");
        const [owner, guest] = [await load(first), await load(second)];
        owner.getLog("app").debug("owner");
        guest.getLog("app").debug("guest");
        guest.flushLogCache();
      },
      { env: { PATCHLOG: "app=debug;format={msg}", PATCHLOG_STARTUP_LOG: "startup.log" } },
    );
    const all = ["library", "owner", "guest"];
    expect(linesOf(stdout)).toEqual(all);
    expect(parseLines(project.read("startup.log")).map(({ msg }) => msg)).toEqual(all);
  });

  test.each([
    ["on Node", []],
    ["in their browser builds", ["--conditions=browser"]],
  ])("both entry points of both copies, imported and required, share one manager %s", async (_, flags) => {
    const { result } = await runUnloaded(
      pair,
      async ({ load, require, first, second }) => {
        const names = [first, second, `${first}/log`, `${second}/log`];
        const copies = [...names.map((name) => require(name)), ...(await Promise.all(names.map(load)))];
        for (const [n, { getLog }] of copies.entries()) getLog("app").info(String(n));
        const [guest, messages] = [await load(second), []];
        guest.defineType("list", () => (entry) => void messages.push(entry.msg));
        guest.configure({ appenders: { out: { type: "list" } }, rules: { logs: "*", connect: "out" } });
        return messages.join("");
      },
      { flags },
    );
    expect(result).toBe("01234567");
  });
}
