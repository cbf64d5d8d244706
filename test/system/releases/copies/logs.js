import { describe, expect, test } from "vitest";
import { runUnloaded } from "../support/programs.js";

/**
 * The guest's `patchlog/log` comes first or last, as whichever is loaded first makes the shared state.
 * `getLogs` has the `getLog` of both entry points of both copies.
 */
const setUpWith = (libraryFirst) => `
  ${libraryFirst ? 'await import(tools.second + "/log");' : ""}
  tools.owner = await import(tools.first);
  tools.guest = await import(tools.second);
  tools.getLogs = [];
  for (const name of [tools.first, tools.second])
    tools.getLogs.push((await import(name)).getLog, (await import(name + "/log")).getLog);`;

const forEachGetLog = (expected) => Array(4).fill(expected);

export function checkLogs(pair) {
  describe.each([
    ["with the owner loaded first", false],
    ["with the guest's library loaded even earlier", true],
  ])("%s", (_, libraryFirst) => {
    const run = async (program, options) =>
      (await runUnloaded(pair, program, { ...options, setUp: setUpWith(libraryFirst) })).result;

    test("existing logs follow each change of rules, whichever copy makes it", async () => {
      const result = await run(({ owner, guest, getLogs, collect }) => {
        const logs = getLogs.map((getLog) => getLog("app").child("db"));
        const entries = collect(guest);
        owner.flushLogCache();
        const changes = [
          () => {},
          () => guest.manipulateLogs("app.*").setLevel("debug"),
          () => owner.manipulateLogs("app.db").disable(),
          () => guest.manipulateLogs("app.db").enable(),
          () => owner.appender("out").disconnect("app.*"),
        ];
        return changes.map((change) => {
          change();
          for (const log of logs) log.debug("m");
          return [entries.splice(0).length, logs.filter((log) => log.isEnabled("debug")).length];
        });
      });
      expect(result).toEqual([0, 4, 0, 4, 0].map((count) => [count, count]));
    });

    test("fields keep their order and rank: setFields, context, with, the call", async () => {
      const result = await run(async ({ owner, guest, getLogs, collect }) => {
        const entries = collect(owner);
        guest.manipulateLogs("*").setFields({ a: "set", b: "set", c: "set", d: "set", e: "set" });
        const logAll = () =>
          owner.withContext({ outer: 1, e: "outer", d: "outer", c: "outer", b: "outer" }, () =>
            guest.withContext({ inner: 1, e: "inner", d: "inner", c: "inner" }, async () => {
              await new Promise(setImmediate);
              for (const getLog of getLogs) {
                const log = getLog("app").with({ bound: 1, e: "with" }).child("db").with({ d: "with" });
                log.info("m", { own: 1, e: "call" });
              }
            }),
          );
        await logAll();
        guest.flushLogCache();
        await logAll();
        return entries.map(({ fields }) => JSON.stringify(fields));
      });
      const ranked = { a: "set", b: "outer", c: "inner", d: "with", e: "call" };
      const fields = forEachGetLog(JSON.stringify({ ...ranked, outer: 1, inner: 1, bound: 1, own: 1 }));
      expect(result).toEqual([...fields, ...fields]);
    });

    test("every form of arguments gives the same entry", async () => {
      const result = await run(({ owner, getLogs, collect }) => {
        const entries = collect(owner);
        owner.flushLogCache();
        const text = owner.createFormatter(
          "{level} {log} {thread} {msg}|{fields.n}|{fields.err.message}|{fields.args.0}",
        );
        return getLogs.map((getLog) => {
          const log = getLog("app");
          log.info({ n: 1 }, "fields first");
          log.notice(new Error("alone"));
          log.warn("with an error", new Error("why"));
          log.fatal("more", { n: 2 }, "extra");
          log.check(false, "checked", { n: 3 });
          return entries.splice(0).map(text).join("");
        });
      });
      const lines = [
        "INFO app 0 fields first|1||",
        "NOTICE app 0 alone||alone|",
        "WARN app 0 with an error||why|",
        "FATAL app 0 more|2||extra",
        "ERROR app 0 checked|3||",
      ];
      expect(result).toEqual(forEachGetLog(`${lines.join("\n")}\n`));
    });

    test("scopes nest across copies and awaits, and keep the context", async () => {
      const result = await run(async ({ owner, guest, getLogs, collect }) => {
        const entries = collect(owner, "out", { level: "debug" });
        owner.flushLogCache();
        const nest = (n) =>
          n === getLogs.length
            ? "value"
            : getLogs[n]("app").scope(`s${n}`, async () => {
                await new Promise(setImmediate);
                return [owner, guest][n % 2].withContext({ last: n }, () => nest(n + 1));
              });
        const value = await guest.withContext({ last: "none" }, () => nest(0));
        return { value, lines: entries.map(({ msg, fields }) => `${msg} ${fields.depth} ${fields.last}`) };
      });
      const scopes = ["s0 0 none", "s1 1 0", "s2 2 1", "s3 3 2"];
      expect(result).toEqual({
        value: "value",
        lines: [
          ...scopes.map((scope) => `enter ${scope}`),
          ...scopes.toReversed().map((scope) => `exit ${scope}`),
        ],
      });
    });

    test("a level that either copy defines is a method of every log, and an unknown one is reported", async () => {
      const result = await run(({ owner, guest, getLogs, collect }) => {
        const logs = getLogs.map((getLog) => getLog("app"));
        const codes = [];
        guest.onError(({ code }) => codes.push(code));
        owner.defineLevel("audit", 45);
        guest.defineLevel("chatter", 15);
        const entries = collect(guest, "out", { level: "chatter" });
        owner.flushLogCache();
        return logs.map((log) => {
          log.audit("m");
          log.with({ n: 1 }).chatter("m", { own: 2 });
          log.at("audit", "m");
          log.at("unheard", "m");
          const lines = entries.splice(0).map(({ level, severity, fields }) => [level, severity, fields]);
          return [...lines, codes.splice(0)];
        });
      });
      expect(result).toEqual(
        forEachGetLog([
          ["audit", 45, {}],
          ["chatter", 15, { n: 1, own: 2 }],
          ["audit", 45, {}],
          ["error", 50, {}],
          ["UNKNOWN_LEVEL"],
        ]),
      );
    });

    test("a lazy argument runs once, and only for an entry that passes the level and the filters", async () => {
      const result = await run(({ owner, guest, getLogs, collect }) => {
        const entries = collect(owner);
        collect(guest, "second");
        guest.filter("wanted", guest.byField("kind", "-noise")).connect("*");
        guest.manipulateLogs("*").setFields({ set: 1 });
        owner.flushLogCache();
        return getLogs.map((getLog) => {
          const [log, ran] = [getLog("app"), []];
          const lazy = (name, value) => () => ran.push(name) && value;
          log.debug(lazy("too low", "m"));
          log.info(lazy("filtered", "m"), { kind: "noise" });
          log.with({ bound: 2 }).info(lazy("message", "m"), lazy("fields", { own: 3 }));
          log.info(() => {
            throw new Error("broken");
          });
          return { ran, entries: entries.splice(0).map(({ msg, fields }) => [msg, Object.keys(fields)]) };
        });
      });
      expect(result).toEqual(
        forEachGetLog({
          ran: ["message", "fields"],
          entries: [
            ["m", ["set", "bound", "own"]],
            [expect.stringMatching(/^\[Threw: .*broken/), ["set"]],
          ],
        }),
      );
    });

    test("a call site is the caller's line, cached or not", async () => {
      const caller = `export function call(log) {
        log.info("m");
        log.with({}).warn(() => "m");
        log.at("info", "m");
        log.audit("m");
        log.check(false, "m");
        log.scope("s", () => {});
      }`;
      const result = await run(
        async ({ owner, guest, getLogs, collect, load }) => {
          const { call } = await load("./caller.mjs");
          const entries = collect(owner, "out", { level: "debug" });
          guest.defineLevel("audit", 45);
          guest.manipulateLogs("*").captureSite();
          for (const getLog of getLogs) call(getLog("app"));
          owner.flushLogCache();
          for (const getLog of getLogs) call(getLog("app"));
          return entries.map(({ site }) => `${site.file}:${site.line} ${site.function}`);
        },
        { files: { "caller.mjs": caller } },
      );
      const sites = forEachGetLog([2, 3, 4, 5, 6, 7, 7].map((line) => `caller.mjs:${line} call`)).flat();
      expect(result).toEqual([...sites, ...sites]);
    });

    test("logging that causes logging is cut off at one depth, counted across copies", async () => {
      const result = await run(({ owner, guest, getLogs }) => {
        const codes = new Set();
        let writes = 0;
        guest.onError(({ code }) => codes.add(code));
        guest.appender("echo", () => getLogs[++writes % 4]("app").info("again")).connect("*");
        owner.flushLogCache();
        owner.getLog("app").info("m");
        return { writes, codes: [...codes] };
      });
      expect(result).toEqual({ writes: 8, codes: ["RECURSION"] });
    });
  });
}
