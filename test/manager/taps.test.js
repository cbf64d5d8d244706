// A tail shows no more than the service would write, and changes nothing of that.
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { prefix, rateLimit, redact } from "../../src/index.ts";
import { ManagerOwner } from "../../src/manager/owner.ts";
import { nodePlatform } from "../../src/platform/node.ts";
import { collector } from "../support/manager.js";

const otherCopy = createRequire(import.meta.url)("../../dist/index.cjs");

function tapped(setUp) {
  const { manager, patches } = new ManagerOwner(nodePlatform(), { cache: false });
  const tail = collector();
  setUp(manager);
  patches.tap("db=debug", tail);
  return { log: manager.getLog("db"), tail };
}

test.each([
  ["this copy's redact", redact()],
  ["another copy's redact", otherCopy.redact()],
  [
    "the application's own scrubber",
    ({ fields: { password, ...fields }, ...entry }) => ({ ...entry, fields }),
  ],
])("%s on an appender of other logs hides for a tail too, and a prefix is left out", (_, scrubber) => {
  const { log, tail } = tapped(({ appender }) =>
    appender("file", collector(), { modifiers: [prefix("file: "), scrubber] }).connect("app.*"),
  );
  log.debug("login", { user: "ann", password: "hunter2" });
  expect(tail.entries).toMatchObject([{ msg: "login", fields: { user: "ann" } }]);
  expect(JSON.stringify(tail.entries)).not.toContain("hunter2");
});

test("a redactor that is connected to other logs hides for a tail too", () => {
  const { log, tail } = tapped(({ modifier }) => modifier("secrets", redact()).connect("app.*"));
  log.debug("login", { password: "hunter2" });
  expect(tail.entries[0].fields).toEqual({ password: "[Redacted]" });
});

test("a redactor of the appender that is another's otherwise hides for a tail too", () => {
  const { log, tail } = tapped(({ appender }) => {
    appender("rest", collector(), { modifiers: [redact()] });
    appender("errors", collector(), { level: "error", otherwise: "rest" }).connect("db");
  });
  log.info("login", { password: "hunter2" });
  expect(tail.entries.map(({ fields }) => fields)).toEqual([{ password: "[Redacted]" }]);
});

test("another copy's rate limit does not count what only a tail gets", () => {
  const out = collector();
  const { log } = tapped(({ appender, filter }) => {
    appender("out", out).connect("*");
    filter("limit", otherCopy.rateLimit(1, 60_000)).connect("*");
  });
  log.debug("for the tail");
  log.info("for all");
  expect(out.messages()).toEqual(["for all"]);
});

test("a rate limit inside the application's own filter does not count what only a tail gets", () => {
  const [out, limit, own] = [collector(), rateLimit(1, 60_000), rateLimit(1, 60_000)];
  const { log, tail } = tapped(({ appender, filter }) => {
    appender("out", out, { filter: (entry) => own(entry) }).connect("*");
    filter("limit", (entry) => limit(entry)).connect("*");
  });
  log.debug("for the tail");
  log.info("for all");
  expect([out.messages(), tail.messages()]).toEqual([["for all"], ["for the tail", "for all"]]);
});

test.each(["*", "app.*"])(
  "what the filter of every appender turns away, a tail does not get either, with them on %s",
  (logs) => {
    const asked = [];
    const { log, tail } = tapped(({ appender }) => {
      appender("most", collector(), { filter: ({ msg }) => asked.push(msg) && msg === "plain" }).connect(
        logs,
      );
      appender("audit", collector(), { filter: ({ msg }) => msg === "audited" }).connect(logs);
    });
    for (const level of ["debug", "info"]) for (const msg of ["plain", "secret", "audited"]) log[level](msg);
    expect([tail.messages(), asked.length]).toEqual([["plain", "audited", "plain", "audited"], 6]);
  },
);
