// The guest's outputs, modifiers and filters on the owner's manager.
import { expect, test } from "vitest";
import { allLines, hiddenFiles, logFiles, numbered } from "../../../support/files.js";
import { linesOf } from "../../../support/project.js";
import { runLoaded } from "../support/programs.js";

export function checkParts(pair) {
  test("every output writes the owner's entries, and is counted", async () => {
    const { stdout, project, result } = await runLoaded(pair, async ({ owner, guest, require }) => {
      const server = require("node:dgram").createSocket("udp4");
      await new Promise((resolve) => server.bind(0, "127.0.0.1", resolve));
      const datagram = require("node:events").once(server, "message");
      const [stream, records, memory] = [new (require("node:stream").PassThrough)(), [], guest.toMemory()];
      const outputs = {
        console: guest.toConsole({ format: "{msg} {fields}" }),
        file: guest.toFile("app.log", { format: "json", buffer: { ms: 60_000 } }),
        stream: guest.toStream(stream, { format: owner.createFormatter("text") }),
        syslog: guest.toSyslog({ host: "127.0.0.1", port: server.address().port }),
        telemetry: guest.toOpenTelemetry({ getLogger: () => ({ emit: (record) => records.push(record) }) }),
        memory,
      };
      for (const [name, output] of Object.entries(outputs)) owner.appender(name, output).connect("*");
      owner.flushLogCache();
      owner.getLog("app").warn("m", { n: 1 });
      const drained = await owner.flush();
      const file = JSON.parse(require("node:fs").readFileSync("app.log", "utf8"));
      const syslog = String((await datagram)[0]);
      server.close();
      const counts = Object.values(owner.stats());
      return {
        drained,
        file,
        syslog,
        stream: String(stream.read()),
        records,
        kept: memory.entries(),
        counts,
      };
    });
    expect([stdout, linesOf(project.read("app.log")).length]).toEqual(["m n=1\n", 1]);
    expect(result).toMatchObject({
      drained: true,
      file: { level: "warn", logger: "app", msg: "m", n: 1 },
      syslog: expect.stringMatching(/^<12>1 .* n="1"\] m$/),
      stream: expect.stringMatching(/Z WARN +app m n=1\n$/),
      records: [{ severityNumber: 13, body: "m", attributes: { n: 1 } }],
      kept: [{ msg: "m", fields: { n: 1 } }],
      counts: Array(6).fill({ written: 1, dropped: 0, errors: 0 }),
    });
  });

  test("a rotating file that both copies have open loses nothing", async () => {
    const { project } = await runLoaded(pair, async ({ owner, guest }) => {
      const options = { format: "{msg}", rotate: { size: 500, gzip: true } };
      owner.appender("0", owner.toFile("app.log", options)).connect("0");
      owner.appender("1", guest.toFile("app.log", options)).connect("1");
      owner.flushLogCache();
      for (let n = 0; n < 1000; n++) owner.getLog(String(n % 2)).info(String(n));
      await owner.shutdown();
    });
    expect(allLines(project.dir).sort((a, b) => a - b)).toEqual(numbered(1000));
    expect(logFiles(project.dir)[0]).toMatch(/\.gz$/);
    expect(hiddenFiles(project.dir)).toEqual([]);
  });

  test("a format or prefix that names the site has the owner capture it", async () => {
    const { stdout } = await runLoaded(pair, ({ owner, guest }) => {
      owner.appender("sited", guest.toConsole({ format: "{file} {msg}" })).connect("a");
      owner.appender("plain", owner.toConsole({ format: "{msg}" })).connect("b");
      owner.modifier("where", guest.prefix("{file} ")).connect("b");
      owner.flushLogCache();
      for (const name of ["a", "b"]) owner.getLog(name).info(name);
    });
    expect(linesOf(stdout)).toEqual(["program-1.mjs a", "program-1.mjs b"]);
  });

  test("entries that an output loses after it took them are counted and reported", async () => {
    const { result } = await runLoaded(pair, async ({ owner, guest, require }) => {
      const errors = [];
      owner.onError(({ code, cause }) => errors.push([code, cause.message]));
      const broken = new (require("node:stream").Writable)({
        write: (_chunk, _encoding, done) => setImmediate(done, new Error("broken")),
      });
      owner.appender("out", guest.toStream(broken)).connect("*");
      owner.flushLogCache();
      owner.getLog("app").info("one");
      owner.getLog("app").info("two");
      await owner.flush();
      return { first: errors[0], counts: guest.stats().out };
    });
    expect(result).toMatchObject({ first: ["OUTPUT_FAILED", "broken"], counts: { written: 0, dropped: 2 } });
  });

  test("redact reaches all fields, also in the other copy's cached and copied values", async () => {
    const { result } = await runLoaded(pair, ({ owner, guest, collect }) => {
      const entries = collect(owner);
      owner.modifier("copy", owner.snapshot).connect("*");
      owner.modifier("secrets", guest.redact({ keys: "password", patterns: /sk_\w+/ })).connect("*");
      owner.manipulateLogs("*").setFields({ set: { password: "x" } });
      const logAll = () => {
        for (const { getLog, withContext } of [owner, guest]) {
          const log = getLog("app").with({ bound: new Map([["password", "x"]]) });
          const err = Object.assign(new TypeError("bad sk_1"), { password: "x" });
          withContext({ password: "x" }, () => log.info("key sk_2", () => ({ err })));
        }
      };
      logAll();
      owner.flushLogCache();
      logAll();
      return entries.map(owner.createFormatter("json")).map((line) => JSON.parse(line));
    });
    const password = "[Redacted]";
    const err = { name: "TypeError", message: "bad [Redacted]", password };
    expect(result).toMatchObject(
      Array(4).fill({
        msg: "key [Redacted]",
        set: { password },
        password,
        bound: [["password", password]],
        err,
      }),
    );
    expect(JSON.stringify(result)).not.toContain("sk_");
  });

  test("the other modifiers and filters, STOP and hexdump work as the owner's own do", async () => {
    const { result } = await runLoaded(pair, ({ owner, guest, collect }) => {
      const entries = collect(owner, "out", { modifiers: [guest.truncate(8)], filter: guest.sample(1) });
      owner.modifier("tag", guest.prefix("{log} ")).connect("app");
      owner.modifier("stop", () => guest.STOP).connect("stopped");
      owner.filter("kind", guest.byField("kind", "-noise")).connect("app");
      owner.filter("worker", guest.byThread(1)).connect("threaded");
      owner.filter("never", guest.sample(0)).connect("sampled");
      owner.filter("night", guest.byTimeOfDay("22:00", "06:00", { utc: true })).connect("nightly");
      owner.flushLogCache();
      Date.now = () => Date.parse("2026-01-02T12:00Z");
      for (const name of ["app", "stopped", "threaded", "sampled", "nightly"])
        owner.getLog(name).info("dropped", { kind: "noise" });
      owner.getLog("app").info("too long", { bytes: guest.hexdump(Buffer.from("hi")) });
      return entries.map(owner.createFormatter("json")).map((line) => JSON.parse(line));
    });
    expect(result).toMatchObject([{ msg: "app too…", bytes: expect.stringMatching(/68 69 +\|hi\|/) }]);
  });

  test("rateLimit says what it held back: at a flush, and at exit", async () => {
    const { stdout } = await runLoaded(pair, async ({ owner, guest }) => {
      const output = () => owner.toConsole({ format: "{log} {level} {msg}", buffer: true });
      const wrapped = guest.rateLimit(1, 60_000);
      owner.appender("out", output()).connect("{connected,wrapped}");
      owner.appender("own", output(), { filter: guest.rateLimit(1, 60_000) }).connect("own");
      owner.filter("limit", guest.rateLimit(1, 60_000)).connect("connected");
      owner.filter("wrapper", (entry) => wrapped(entry)).connect("wrapped");
      owner.flushLogCache();
      for (const name of ["connected", "own", "wrapped"])
        for (const level of ["info", "warn", "info"]) owner.getLog(name).at(level, "m");
      await owner.flush();
      console.log("flushed");
    });
    const [untilFlush, atExit] = stdout.split("flushed\n").map((text) => linesOf(text).sort());
    const note = (name) => `${name} WARN rateLimit held back 2 entries`;
    expect(untilFlush).toEqual([
      "connected INFO m",
      note("connected"),
      "own INFO m",
      note("own"),
      "wrapped INFO m",
    ]);
    expect(atExit).toEqual([note("wrapped")]);
  });

  test("toMemory dumps to the owner's appender by name, and to the owner's output, which it keeps open", async () => {
    const { stdout, project, result } = await runLoaded(pair, async ({ owner, guest, thrownBy }) => {
      owner.defineLevel("audit", 45);
      const recorder = (to) => guest.toMemory({ entries: 2, dumpOn: { level: "audit", to } });
      const file = owner.toFile("incidents.log", { format: "{file} {msg}", buffer: { ms: 60_000 } });
      owner.appender("display", owner.toConsole({ format: "{msg}" }), { modifiers: [owner.prefix("> ")] });
      owner.appender("named", recorder("display"), { level: "debug" }).connect("*");
      owner.appender("direct", recorder(file), { level: "debug" }).connect("*");
      await owner.appender("passing", file).erase();
      const { code } = await thrownBy(() => owner.appender("bad", recorder("unheard")));
      owner.flushLogCache();
      const log = owner.getLog("app");
      log.debug("forgotten");
      log.debug("kept");
      log.audit("trigger");
      await owner.shutdown();
      return code;
    });
    expect(stdout).toBe("> kept\n> trigger\n");
    expect(project.read("incidents.log")).toBe("program-1.mjs kept\nprogram-1.mjs trigger\n");
    expect(result).toBe("UNKNOWN_NAME");
  });

  test("parts work on the other copy's isolated manager, which shares nothing with the default one", async () => {
    const { result } = await runLoaded(pair, ({ owner, guest, collect }) => {
      const shared = collect(owner);
      owner.flushLogCache();
      const [manager, memory] = [guest.createManager({ cache: false }), owner.toMemory()];
      manager.appender("memory", memory, { modifiers: [owner.redact({ keys: "password" })] }).connect("*");
      owner.withContext({ shared: true }, () => manager.getLog("app").info("m", { password: "x" }));
      return { shared, kept: memory.entries().map(({ fields }) => fields) };
    });
    expect(result).toEqual({ shared: [], kept: [{ password: "[Redacted]" }] });
  });
}
