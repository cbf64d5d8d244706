// `sample` and `rateLimit` with `by`.
import { describe, expect, test } from "vitest";
import { rateLimit, redact, sample } from "../../src/index.ts";
import { collector, entryOf, thrownBy, wiredManager } from "../support/manager.js";

function filtered(run) {
  const manager = wiredManager();
  manager.filter("thin", run).connect("*");
  return manager;
}

const IDS = Array.from({ length: 5000 }, (_, n) => `r${n}`);
const passing = (filter, ids = IDS) => ids.filter((id) => filter(entryOf({ id })));

describe("sample", () => {
  test("keeps whole requests wherever their id is, and all from keep up", () => {
    const { log, out, withContext } = filtered(sample(0.1, { by: "id", keep: "warn" }));
    for (const id of IDS) {
      withContext({ id }, () => log.info("context"));
      withContext({ id: "other" }, () => log.with({ id }).debug(() => "bound"));
      log.warn("kept", { id });
    }
    const idsOf = (text) => out.entries.filter(({ msg }) => msg === text).map(({ fields }) => fields.id);
    expect([idsOf("bound"), idsOf("kept")]).toEqual([idsOf("context"), IDS]);
    expect(idsOf("context").length / IDS.length).toBeCloseTo(0.1, 1);
  });

  test("chooses as it always has, so that services of different versions agree", () => {
    expect(passing(sample(0.1, { by: "id" }), IDS.slice(0, 60))).toMatchInlineSnapshot(`
      [
        "r3",
        "r20",
        "r43",
        "r53",
      ]
    `);
  });

  test("a lower rate keeps a part of what a higher one does, and a number counts as its text", () => {
    const kept = new Set(passing(sample(0.5, { by: "id" })));
    expect(passing(sample(0.1, { by: "id" })).filter((id) => !kept.has(id))).toEqual([]);
    const [half, numbers] = [sample(0.5, { by: "id" }), IDS.map((_, n) => n)];
    expect(passing(half, numbers).map(String)).toEqual(passing(half, numbers.map(String)));
    expect([0, 1].map((rate) => passing(sample(rate, { by: "id" })).length)).toEqual([0, IDS.length]);
  });

  test("by msg, a message is kept always or never", () => {
    const half = sample(0.5, { by: "msg" });
    const keptOf = (msg) => IDS.slice(0, 20).filter(() => half(entryOf({}, { msg }))).length;
    expect(new Set(IDS.slice(0, 20).map(keptOf))).toEqual(new Set([0, 20]));
  });

  test("entries without the field are no group", () => {
    expect(passing(sample(0.5, { by: "user.id" })).length / IDS.length).toBeCloseTo(0.5, 1);
  });
});

describe("rateLimit", () => {
  test("by msg, a flood holds back no other message, and lazy ones share a limit", async () => {
    const { log, out, flush } = filtered(rateLimit(1, 60_000, { by: "msg" }));
    for (let n = 0; n < 3; n++) {
      log.warn("retrying");
      log.info(() => `lazy ${n}`);
    }
    log.error("disk is full");
    log.child("db").warn("retrying");
    await flush();
    expect(out.messages()).toEqual([
      "retrying",
      "lazy 0",
      "disk is full",
      "retrying",
      'rateLimit held back 2 entries like "retrying"',
      "rateLimit held back 2 entries",
    ]);
  });

  test.each([
    ["level", (log, n) => log.at(n < 3 ? "info" : "error", "m"), { held: 2 }],
    [
      "tenant",
      (log, n) => log.with({ tenant: n < 3 ? "loud" : "quiet" }).info("m"),
      { tenant: "loud", held: 2 },
    ],
    ["user.id", (log, n) => log.info("m", { user: { id: n < 3 ? 1 : 2 } }), { user: { id: 1 }, held: 2 }],
  ])("by %s, each value has a limit, and the report names it", async (by, write, fields) => {
    const { log, out, flush } = filtered(rateLimit(1, 60_000, { by }));
    for (let n = 0; n < 4; n++) write(log, n);
    await flush();
    expect([out.entries.length, out.entries.at(-1).fields]).toEqual([3, fields]);
  });

  test.each(["msg", "token"])(
    "a report by %s shows no secret, from the log's filter or an appender's",
    async (by) => {
      const { log, out, flush, filter, modifier, appender } = wiredManager();
      const own = collector();
      modifier("secrets", redact()).connect("*");
      filter("limit", rateLimit(2, 60_000, { by })).connect("*");
      appender("out", out, { filter: rateLimit(1, 60_000, { by }) });
      appender("own", own).connect("*");
      for (let n = 0; n < 3; n++) log.info("password=hunter2", { token: "hunter2" });
      await flush();
      const all = [...out.entries, ...own.entries];
      expect(all.filter(({ fields }) => fields.held).length).toBeGreaterThan(1);
      expect(JSON.stringify(all)).not.toContain("hunter2");
    },
  );

  test("a report names no object, whose keys a redactor could not see", async () => {
    const { log, out, flush } = filtered(rateLimit(1, 60_000, { by: "user" }));
    for (let n = 0; n < 2; n++) log.info("m", { user: { email: "bob@shop.example" } });
    await flush();
    expect(out.entries.at(-1).fields).toEqual({ held: 1 });
  });

  test("by an error's name, a flood of one kind holds back no other", () => {
    const { log, out } = filtered(rateLimit(1, 60_000, { by: "err.name" }));
    for (const Kind of [TypeError, TypeError, RangeError]) log.error(new Kind(Kind.name));
    expect(out.messages()).toEqual(["TypeError", "RangeError"]);
  });

  test("with more values than it can hold, every entry is still written or counted", async () => {
    const { log, out, flush } = filtered(rateLimit(1, 60_000, { by: "id" }));
    for (const id of IDS) for (let n = 0; n < 2; n++) log.info("m", { id });
    const early = out.entries.filter(({ fields }) => fields.held).length;
    await flush();
    expect([early, out.entries.reduce((sum, { fields }) => sum + (fields.held ?? 1), 0)]).toEqual([
      2048, 10_000,
    ]);
  });

  test("by msg inside a filter that sees no message, it says so and holds nothing back", () => {
    const limit = rateLimit(1, 60_000, { by: "msg" });
    const { log, out, errors } = filtered((entry) => limit(entry));
    log.info("one");
    log.info("two");
    expect([out.messages(), errors[0].message]).toEqual([
      ["one", "two"],
      expect.stringContaining("not shown the message"),
    ]);
  });
});

test.each([
  [() => sample(0.1, { by: "" }), /by of sample\(\) must be a field name/],
  [() => sample(0.1, { keep: "wran" }), /Did you mean "warn"/],
  [() => sample(0.1, "request_id"), /must be an object/],
  [() => rateLimit(1, 1, { by: ["msg"] }), /by of rateLimit\(\) must be a field name/],
  [() => rateLimit(1, 1, { keep: "warn" }), /no option "keep"/],
])("%s is refused", (make, message) => expect(thrownBy(make).message).toMatch(message));
