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
