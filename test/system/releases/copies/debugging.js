import { expect, test } from "vitest";
import { linesOf } from "../../../support/project.js";
import { runLoaded, TODAY } from "../support/programs.js";
import { startService, tailOneRound } from "../support/service.js";

/** The guest opens the socket, and brings the redactors and the rate limit. */
async function shop({ load, first, second }) {
  const [owner, guest] = [await load(first), await load(second)];
  const output = () => owner.toConsole({ format: "{log} {msg}" });
  owner.appender("out", output()).connect("{shared,limited}");
  owner.appender("safe", output(), { modifiers: [guest.redact()] }).connect("own");
  owner.modifier("secrets", guest.redact()).connect("shared");
  owner.filter("limit", guest.rateLimit(1, 60_000)).connect("limited");
  owner.flushLogCache();
  guest.allowAttach();
  return () => {
    for (const name of ["shared", "own", "unconnected"])
      owner.getLog(name).debug("signed in", { password: "hunter2" });
    for (const level of ["debug", "debug", "info"]) owner.getLog("limited").at(level, level);
  };
}

export function checkDebugging(pair) {
  async function tailOf(list) {
    const service = await startService(pair, shop);
    const tail = await tailOneRound(service, pair.second, list, "--format", "{log} {msg} {fields.password}");
    return { shown: linesOf(tail.stdout).map((line) => line.trim()), printed: tail.printed };
  }

  test("the overrides of both copies stack above the rules, and end by their functions or their time", async () => {
    const { result } = await runLoaded(pair, async ({ owner, guest, collect, until }) => {
      const entries = collect(owner);
      owner.flushLogCache();
      const levels = [];
      const note = () => levels.push(owner.explain("db").level);
      const endGuest = guest.override("db=debug");
      owner.manipulateLogs("db").setLevel("error");
      note();
      const endOwner = owner.override("db=trace");
      note();
      endOwner();
      owner.getLog("db").debug("let through");
      endGuest();
      note();
      guest.override("db=notice", { ms: 1 });
      note();
      await until(() => owner.getLog("db").isEnabled("notice") === false);
      note();
      return { levels, messages: entries.filter(({ log }) => log === "db").map(({ msg }) => msg) };
    });
    expect(result).toEqual({
      levels: ["debug", "trace", "error", "notice", "error"],
      messages: ["let through"],
    });
  });

  test("a tail gets entries after the guest's redactor, whether a rule or the appender has it", async () => {
    const { shown } = await tailOf("shared=debug,own=debug");
    expect(shown).toEqual(["shared signed in [Redacted]", "own signed in [Redacted]"]);
  });

  // The manager has to know the other copy's redactor for one, which a release's cannot be taught.
  if (pair.first === TODAY)
    test("a tail of a log that reaches no appender gets the guest's redactor from another appender", async () => {
      const { shown } = await tailOf("unconnected=debug");
      expect(shown).toEqual(["unconnected signed in [Redacted]"]);
    });

  test("entries for a tail alone do not use up the guest's rateLimit", async () => {
    const { shown, printed } = await tailOf("limited=debug");
    expect(shown).toEqual(["limited debug", "limited debug", "limited info"]);
    expect(printed.filter((line) => line.startsWith("limited"))).toEqual(["limited info"]);
  });
}
