import { expect, test } from "vitest";
import { linesOf } from "../../../support/project.js";
import { runLoaded } from "../support/programs.js";

export function checkConfiguring(pair) {
  test("the guest's configuration object sets up every section, and ends startup", async () => {
    const { stdout, project, result } = await runLoaded(pair, async ({ owner, guest, collect }) => {
      const fromCode = collect(owner, "fromCode");
      owner.getLog("app").debug("cached", { password: "x" });
      guest.configure({
        levels: { audit: 45 },
        appenders: {
          display: { type: "console", format: "{msg} {fields}", level: "audit", otherwise: "file" },
          file: { type: "file", path: "app.log", format: "{msg} {fields}", modifiers: "short" },
        },
        modifiers: {
          tag: { type: "prefix", template: "{fields.password} " },
          secrets: { type: "redact", keys: "password", before: "tag" },
          short: { type: "truncate", length: 14 },
        },
        filters: { wanted: { type: "byField", key: "kind", values: "-noise" } },
        rules: [
          { logs: "*", connect: ["display", "tag", "secrets", "wanted"], disconnect: "fromCode" },
          { logs: "app", level: "debug", fields: { tier: 1 } },
          { logs: "sited", connect: "fromCode", disconnect: "display", captureSite: true },
          { logs: "off", enabled: false },
        ],
      });
      owner.getLog("app").audit("live", { password: "x" });
      owner.getLog("app").error("dropped", { kind: "noise" });
      owner.getLog("off").error("dropped");
      owner.getLog("sited").info("m");
      await owner.shutdown();
      return fromCode;
    });
    expect(stdout).toBe("[Redacted] live tier=1 password=[Redacted]\n");
    expect(project.read("app.log")).toBe("[Redacted] ca… tier=1 password=[Redacted]\n");
    expect(result).toMatchObject([{ log: "sited", site: { file: "program-1.mjs" } }]);
  });

  test("each configuration, object or string, replaces the other copy's", async () => {
    const { stdout, project } = await runLoaded(pair, ({ owner, guest }) => {
      const object = (name) => ({
        appenders: { [name]: { type: "console", format: `${name} {msg}` } },
        rules: { logs: "*", connect: name },
      });
      const steps = [
        [owner, object("owner")],
        [guest, "warn,app=debug;category=-noise;format=string {msg}"],
        [guest, object("guest")],
        [owner, "app;format=last {msg}"],
        [guest, "info;file=app.log;roll=1MB;format={msg}"],
      ];
      for (const [{ configure }, config] of steps) {
        configure(config);
        owner.getLog("app").debug("low");
        guest.getLog("app").info("high", { category: "noise" });
      }
    });
    expect(linesOf(stdout)).toEqual(["owner high", "string low", "guest high", "last low", "last high"]);
    expect(project.read("app.log")).toBe("high\n");
  });

  test("a type that one copy defines serves the other's configuration, and stays open while unchanged", async () => {
    const { result } = await runLoaded(pair, ({ owner, guest, until }) => {
      const events = [];
      const factory = ({ id }, { directory }) => {
        events.push(`open ${id} ${directory === process.cwd()}`);
        return { write: ({ msg }) => events.push(`${id} ${msg}`), close: () => events.push(`close ${id}`) };
      };
      owner.defineType("owners", factory);
      guest.defineType("guests", factory);
      const config = (type, id) => ({
        appenders: { out: { type, id } },
        rules: { logs: "*", connect: "out" },
      });
      guest.configure(config("owners", "a"));
      owner.configure(config("owners", "a"));
      guest.getLog("app").info("one");
      owner.configure(config("guests", "b"));
      guest.getLog("app").info("two");
      return until(() => events.includes("close a")).then(() => events);
    });
    expect(result.filter((event) => event !== "close a")).toEqual([
      "open a true",
      "a one",
      "open b true",
      "b two",
    ]);
  });

  test("a configuration or transaction of the guest's that fails changes nothing", async () => {
    const { stdout, result } = await runLoaded(pair, async ({ owner, guest, thrownBy }) => {
      owner.configure("info;format={msg}");
      const attempts = [
        () => guest.configure({ appenders: { a: { type: "console" } }, rules: { logs: "*", connect: "b" } }),
        () => guest.configure("info;rol=1MB"),
        () => guest.loadConfig("missing.yaml"),
        () =>
          guest.transaction(() => {
            owner.manipulateLogs("*").disable();
            guest.configure("error");
            guest.appender("unheard");
          }),
      ];
      const codes = [];
      for (const attempt of attempts) codes.push((await thrownBy(attempt)).code);
      guest.getLog("app").info("still here");
      return codes;
    });
    expect(result).toEqual(["INVALID_CONFIG", "INVALID_CONFIG", "INVALID_CONFIG", "UNKNOWN_NAME"]);
    expect(stdout).toBe("still here\n");
  });

  test("the guest's rules rank in their layers, and both copies explain them alike", async () => {
    const { result } = await runLoaded(
      pair,
      ({ owner, guest, collect }) => {
        collect(owner);
        guest.manipulateLogs("{a,b,c,d}").setLevel("trace");
        guest.configure({ rules: { logs: "{b,c,d}", level: "debug", disconnect: "out" } });
        guest.manipulateLogs("d").setLevel("error");
        return [owner, guest].map(({ explain, appender }) => ({
          levels: ["a", "b", "c", "d"].map((name) => {
            const { value, source } = explain(name).reasons.find(({ kind }) => kind === "level");
            return `${value} ${source}`;
          }),
          rules: appender("out")
            .rules()
            .map(({ pattern, connect }) => `${connect ? "+" : "-"}${pattern}`),
        }));
      },
      { env: { PATCHLOG: "{c,d}=warn" } },
    );
    const expected = {
      levels: ["trace code", "debug configuration", "warn PATCHLOG", "error code"],
      rules: ["+*", "-b", "-c", "-d"],
    };
    expect(result).toEqual([expected, expected]);
  });

  test("a file that the guest watches is loaded again, and a bad version is reported and passed over", async () => {
    const { result } = await runLoaded(
      pair,
      async ({ owner, guest, require, until }) => {
        const { writeFileSync } = require("node:fs");
        const level = () => owner.explain("app").level;
        const codes = [];
        owner.onError(({ code }) => codes.push(code));
        await guest.loadConfig("logging.yaml", { watch: true });
        const levels = [level()];
        writeFileSync("logging.yaml", "rules: { logs: app, level: unheard }");
        await until(() => codes.length > 0);
        levels.push(level());
        writeFileSync("logging.yaml", "rules: { logs: app, level: error }");
        await until(() => level() !== "debug");
        return { levels: [...levels, level()], code: codes[0] };
      },
      { files: { "logging.yaml": "rules: { logs: app, level: debug }" } },
    );
    expect(result).toEqual({ levels: ["debug", "debug", "error"], code: "INVALID_CONFIG" });
  });

  test("one copy's watch ends with the other's next configuration or shutdown", async () => {
    const { result } = await runLoaded(pair, async ({ owner, guest, require, until }) => {
      const { writeFileSync } = require("node:fs");
      const save = (level) => writeFileSync("logging.yaml", `rules: { logs: app, level: ${level} }`);
      // A manager of its own that watches the same file shows when a live watch would have acted.
      const witness = guest.createManager();
      save("info");
      await witness.loadConfig("logging.yaml", { watch: true });
      const levelAfter = async (watcher, end) => {
        save("info");
        await watcher.loadConfig("logging.yaml", { watch: true });
        await end();
        for (const level of ["error", "fatal"]) {
          save(level);
          await until(() => witness.explain("app").level === level);
        }
        return owner.explain("app").level;
      };
      return [
        await levelAfter(guest, () => owner.configure("debug")),
        await levelAfter(owner, () => guest.configure({ rules: { logs: "app", level: "warn" } })),
        await levelAfter(guest, () => owner.shutdown()),
      ];
    });
    expect(result).toEqual(["debug", "warn", "info"]);
  });

  test("a slow load by one copy does not replace the other's later configuration", async () => {
    const { result } = await runLoaded(
      pair,
      async ({ owner, guest }) => {
        const levels = [];
        for (const [slow, quick] of [
          [guest, owner],
          [owner, guest],
        ]) {
          const loading = slow.loadConfig("logging.yaml");
          quick.configure({ rules: { logs: "app", level: "warn" } });
          await loading;
          levels.push(owner.explain("app").level);
        }
        return levels;
      },
      { files: { "logging.yaml": "rules: { logs: app, level: debug }" } },
    );
    expect(result).toEqual(["warn", "warn"]);
  });
}
