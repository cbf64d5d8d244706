import { expect, test } from "vitest";
import { runLoaded } from "../support/programs.js";

export function checkLifeCycle(pair) {
  test("both copies give the same stats, and hear of the same failures", async () => {
    const { result } = await runLoaded(pair, async ({ owner, guest }) => {
      const heard = [];
      owner.onError(({ code }) => heard.push(`owner ${code}`));
      const undo = guest.onError(({ code }) => heard.push(`guest ${code}`));
      guest
        .appender("out", async ({ level }) => level === "error" && Promise.reject(new Error("no")))
        .connect("*");
      guest.flushLogCache();
      owner.getLog("app").info("m");
      guest.getLog("app").error("m");
      await guest.flush();
      undo();
      owner.getLog("app").error("m");
      await owner.flush();
      return { heard, stats: [owner.stats(), guest.stats()] };
    });
    expect(result).toMatchObject({
      heard: ["owner OUTPUT_FAILED", "guest OUTPUT_FAILED", "owner OUTPUT_FAILED"],
      stats: Array(2).fill({ out: { written: 1, dropped: 2, errors: 2 } }),
    });
  });

  test("the guest's shutdown drains and closes the outputs of both, and later entries go to the fallback log", async () => {
    const { result } = await runLoaded(pair, async ({ owner, guest, require }) => {
      const [events, fallback] = [[], guest.toMemory()];
      guest.setStartup({ fallback });
      for (const [name, copy] of Object.entries({ owner, guest })) {
        const provider = { getLogger: () => ({ emit() {} }), shutdown: async () => events.push(name) };
        copy
          .appender(`${name}-file`, copy.toFile(name, { format: "{msg}", buffer: { ms: 60_000 } }))
          .connect("*");
        copy.appender(`${name}-telemetry`, copy.toOpenTelemetry(provider)).connect("*");
      }
      guest.flushLogCache();
      owner.getLog("app").info("before");
      const drained = await guest.shutdown();
      for (const { getLog } of [owner, guest]) getLog("app").warn("after");
      return {
        drained,
        shutDown: events.sort(),
        files: ["owner", "guest"].map((name) => require("node:fs").readFileSync(name, "utf8")),
        fallback: fallback.entries().map(({ msg }) => msg),
      };
    });
    expect(result).toEqual({
      drained: true,
      shutDown: ["guest", "owner"],
      files: ["before\n", "before\n"],
      fallback: ["after", "after"],
    });
  });

  test("the buffers of both copies are written at exit, with what is logged during it", async () => {
    const { project } = await runLoaded(pair, ({ owner, guest }) => {
      for (const [name, { toFile }] of Object.entries({ owner, guest }))
        owner.appender(name, toFile(name, { format: "{msg}", buffer: { ms: 60_000 } })).connect("*");
      owner.flushLogCache();
      guest.getLog("app").info("before");
      process.on("exit", () => guest.getLog("app").info("during"));
    });
    expect([project.read("owner"), project.read("guest")]).toEqual(["before\nduring\n", "before\nduring\n"]);
  });

  test("an error is a PatchlogError of both copies, whichever made it", async () => {
    const { result } = await runLoaded(pair, async ({ owner, guest, thrownBy, load, second }) => {
      const library = await load(`${second}/log`);
      let reported;
      guest.onError((error) => {
        reported = error;
      });
      guest.configure({ rules: { logs: "*", enabled: false } });
      guest.getLog("app").at("unheard", "m");
      const errors = [
        await thrownBy(() => guest.appender("unheard")),
        reported,
        await thrownBy(() => guest.toMemory({ entries: -1 })),
        await thrownBy(() => guest.configure({ unheard: 1 })),
        await thrownBy(() => library.getLog("app").assert(false, "m")),
        Object.assign(new Error("of the application"), { code: "OTHER" }),
      ];
      return errors.map((error) => [
        error.code,
        ...[owner, guest].map((copy) => error instanceof copy.PatchlogError),
      ]);
    });
    const codes = ["UNKNOWN_NAME", "UNKNOWN_LEVEL", "INVALID_OPTION", "INVALID_CONFIG", "ASSERTION_FAILED"];
    expect(result).toEqual([...codes.map((code) => [code, true, true]), ["OTHER", false, false]]);
  });
}
