import { expect, test } from "vitest";
import { RELEASED, runLoaded } from "../support/programs.js";

/** What came after the first release either works on a release's manager, or says that it cannot. */
export function checkNewFeatures(pair) {
  test("today's features that need a newer manager say so, and only then", async () => {
    const { result } = await runLoaded(pair, async ({ load }) => {
      const today = await load("today");
      today.appender("out", () => {}).connect("*");
      const recorder = today.toMemory({ by: "id", dumpOn: { level: "error", to: "out" } });
      const uses = [
        () => today.override("db=debug"),
        () => today.allowAttach({ path: "sockets/a.sock" }),
        () => today.appender("held", recorder),
      ];
      return uses.map((use) => {
        try {
          use();
          return "served";
        } catch ({ code, message }) {
          return `${code} ${message.includes("an older copy of patchlog was loaded first")}`;
        }
      });
    });
    const isTooOld = pair.first === RELEASED && !pair.release.has("override");
    expect(result).toEqual(Array(3).fill(isTooOld ? "VERSION_MISMATCH true" : "served"));
  });

  test("a connection's level and a narrow override are applied or refused, and never ignored", async () => {
    const { result } = await runLoaded(pair, async ({ load }) => {
      const today = await load("today");
      today.appender("out", () => {});
      today.manipulateLogs("patchlog").disable();
      const uses = [
        () => today.appender("out").disconnect("a").connect("a", { level: "warn" }),
        () => today.manipulateLogs("b").enable().connectAppender("out", { level: "warn" }),
        () => today.configure({ rules: { logs: "c", connect: { name: "out", level: "warn" } } }),
        () => today.override("*=debug", { where: "tenant=acme" }),
      ];
      const refused = uses.filter((use) => {
        try {
          use();
          return false;
        } catch ({ name }) {
          return name === "PatchlogError";
        }
      });
      return [refused.length, today.appender("out").rules().length, today.explain("a").level];
    });
    const isTooOld = pair.first === RELEASED && !pair.release.has("addContext");
    expect(result).toEqual(isTooOld ? [4, 0, "info"] : [0, 3, "info"]);
  });

  test("addContext reaches a release's logs, out of its scopes", async () => {
    const { result } = await runLoaded(pair, async ({ load, owner, collect }) => {
      const [today, released] = [await load("today"), await load("released")];
      const entries = collect(owner, "out", { level: "debug" });
      owner.flushLogCache();
      const log = released.getLog("app");
      await released.withContext({ request: 1 }, async () => {
        await log.scope("sign in", async () => today.addContext({ user: 7 }));
        log.info("after");
      });
      return entries.at(-1).fields;
    });
    expect(result).toEqual({ request: 1, user: 7 });
  });

  if (pair.first !== RELEASED)
    test("a narrow override holds for a release's logs", async () => {
      const { result } = await runLoaded(pair, async ({ load, owner, collect }) => {
        const entries = collect(owner);
        owner.flushLogCache();
        owner.override("app=debug", { where: "tenant=acme" });
        const log = (await load("released")).getLog("app");
        for (const tenant of ["acme", "other"]) {
          owner.withContext({ tenant }, () => log.debug(tenant));
          log.with({ tenant }).debug(() => tenant);
        }
        return entries.filter((entry) => entry.log === "app").map(({ msg }) => msg);
      });
      expect(result).toEqual(["acme", "acme"]);
    });

  test("today's other features work on either manager", async () => {
    const { stdout } = await runLoaded(pair, async ({ load }) => {
      const [today, { logFetch }] = [await load("today"), await load("today/http")];
      const format = today.createFormatter("gcp");
      today
        .appender(
          "batch",
          today.toBatch((entries) => console.log(entries.map(format).join("").trim())),
        )
        .connect("*");
      today.modifier("secrets", today.redact()).connect("*");
      today.modifier("ids", today.traceIds()).connect("*");
      today.flushLogCache();
      const handler = () =>
        today.asStream(today.getLog("app")).write('{"level":40,"msg":"inside","token":"x"}\n') &&
        new Response("ok");
      await logFetch(handler)(new Request("http://shop.invalid/", { headers: { "x-request-id": "r1" } }));
    });
    expect(
      stdout
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line)),
    ).toMatchObject([
      { severity: "WARNING", message: "inside", token: "[Redacted]", request_id: "r1" },
      { message: "GET / 200", request_id: "r1" },
    ]);
  });
}
