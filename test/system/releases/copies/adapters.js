import { expect, test } from "vitest";
import { parseLines } from "../../../support/project.js";
import { projectWithBoth, runLoaded, runProgram, sourceOf } from "../support/programs.js";

export function checkAdapters(pair) {
  const { release, first, second } = pair;

  test("asStream turns lines into entries of the other copy's log, with its bound fields", async () => {
    const { result } = await runLoaded(pair, async ({ owner, guest, collect, require }) => {
      const entries = collect(owner);
      owner.flushLogCache();
      for (const [adapter, logs] of [
        [guest, owner],
        [owner, guest],
      ]) {
        const stream = adapter.asStream(logs.getLog("legacy").with({ job: 1 }), { level: "notice" });
        stream.write('{"level":20,"msg":"too low"}\n{"level":40,"time":1767323045678,"msg":"slow","id":7}\n');
        await require("node:stream/promises").finished(stream.end("plain text\n"));
      }
      return entries;
    });
    const entries = [
      { log: "legacy", level: "warn", time: 1767323045678, msg: "slow", fields: { job: 1, id: 7 } },
      { log: "legacy", level: "notice", msg: "plain text", fields: { job: 1 } },
    ];
    expect(result).toMatchObject([...entries, ...entries]);
  });

  test("the guest's captureDebug follows the owner's rules, until it is undone", async () => {
    const project = projectWithBoth(release);
    project.link("debug");
    const { result } = await runProgram(
      project,
      async ({ load, require, collect, first, second }) => {
        const [createDebug, owner, guest] = [require("debug"), await load(first), await load(second)];
        const entries = collect(owner);
        owner.flushLogCache();
        const undo = guest.captureDebug(createDebug);
        const debug = createDebug("express:router");
        debug("before the rule");
        owner.manipulateLogs("express:*").setLevel("debug");
        debug("dispatching %s", "/cart");
        undo();
        debug("after the undo");
        return entries;
      },
      { data: { first, second }, env: { DEBUG: "" } },
    );
    expect(result).toMatchObject([{ log: "express:router", level: "debug", msg: "dispatching /cart" }]);
  });

  test.each([
    ["uncaught error", false],
    ["unhandled rejection", true],
  ])("the guest's captureCrashes gets an %s into the owner's buffered file", async (msg, rejects) => {
    async function crash({ load, first, second, rejects }) {
      const [owner, guest] = [await load(first), await load(second)];
      owner
        .appender("file", owner.toFile("app.log", { format: "json", buffer: { ms: 60_000 } }))
        .connect("*");
      owner.flushLogCache();
      guest.captureCrashes();
      setImmediate(() => {
        if (rejects) Promise.reject(new RangeError("boom"));
        else throw new RangeError("boom");
      });
    }
    const project = projectWithBoth(release);
    expect(await project.run(sourceOf(crash, { first, second, rejects }))).toMatchObject({ code: 1 });
    expect(parseLines(project.read("app.log"))).toMatchObject([
      { level: "fatal", logger: "process", msg, err: { name: "RangeError", message: "boom" } },
    ]);
  });
}
