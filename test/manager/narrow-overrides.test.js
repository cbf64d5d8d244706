import { describe, expect, test, vi } from "vitest";
import { rateLimit } from "../../src/index.ts";
import { hubOf, withFloor } from "../../src/log/adapting.ts";
import { bareManager, collector, thrownBy } from "../support/manager.js";

function setUp(options, managerOptions) {
  const [manager, out] = [bareManager(managerOptions), collector()];
  manager.appender("out", out, options).connect("app*");
  return { ...manager, out, log: manager.getLog("app") };
}

describe("where", () => {
  test("applies by context, bound and inherited fields, of which the nearest wins, and not by a call's own", () => {
    const { log, out, override, withContext, manipulateLogs, getLog } = setUp();
    manipulateLogs("app.acme").setFields({ tenant: "acme" });
    const undo = override("*=debug", { where: "tenant=acme" });
    withContext({ tenant: "acme" }, () => {
      log.debug("context");
      log.with({ tenant: "other" }).debug("bound wins");
    });
    log.with({ tenant: "acme" }).child("db").debug("bound");
    getLog("app.acme").debug("inherited");
    withContext({ tenant: "other" }, () => getLog("app.acme").debug("context wins"));
    log.debug("own", { tenant: "acme" });
    log.debug(() => "lazy own", { tenant: "acme" });
    log.info("as before");
    undo();
    log.with({ tenant: "acme" }).debug("ended");
    expect(out.messages()).toEqual(["context", "bound", "inherited", "as before"]);
  });

  test("isEnabled, lazy arguments and scopes agree with it, in overlapping contexts and after addContext", async () => {
    const { log, out, override, withContext, addContext } = setUp();
    override("*=debug", { where: "tenant=acme" });
    const lazy = vi.fn(() => "lazy");
    const serve = (tenant) =>
      withContext({}, async () => {
        const before = log.isEnabled("debug");
        addContext({ tenant });
        await new Promise(setImmediate);
        log.scope("step", () => log.debug(lazy));
        return [before, log.isEnabled("debug"), log.isEnabled("trace")];
      });
    expect(await Promise.all(["acme", "other"].map(serve))).toEqual([
      [false, true, false],
      [false, false, false],
    ]);
    expect([out.messages(), lazy.mock.calls.length]).toEqual([["enter step", "lazy", "exit step"], 1]);
  });

  test.each([
    ["user.id=7", { user: { id: 7 } }, { user: { id: 8 } }],
    ["user.id=7", { "user.id": 7n }, { user: null }],
    ["tenant={acme,beta*}", { tenant: "beta2" }, { tenant: "acme2" }],
    ["tenant!=acme", {}, { tenant: "acme" }],
    ["roles=admin", { roles: ["user", "admin"] }, { roles: [] }],
    ["id=a1", { id: { toJSON: () => "a1" } }, { id: {} }],
    ["cents>=100", { cents: 100 }, { cents: Symbol("x") }],
    [["tenant=acme", "plan=pro"], { tenant: "acme", plan: "pro" }, { tenant: "acme" }],
  ])("%j tells two contexts apart", (where, meets, fails) => {
    const { log, override } = setUp();
    override("*=debug", { where });
    expect([meets, fails].map((fields) => log.with(fields).isEnabled("debug"))).toEqual([true, false]);
  });

  test("a value that throws or logs when it is looked into harms no call", () => {
    const { log, out, override, withContext } = setUp();
    override("*=debug", { where: "user.id=7" });
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    const noisy = {
      get id() {
        log.debug("from the getter");
        return 8;
      },
    };
    for (const user of [proxy, noisy]) withContext({ user }, () => log.debug("m"));
    log.with({ user: { id: 7 } }).debug("still works");
    expect(out.messages()).toEqual(["still works"]);
  });

  test("can raise a level, enable a log, and yields to a later override", () => {
    const { log, override, manipulateLogs, getLog } = setUp();
    const lowest = (from) => ["trace", "debug", "info", "warn"].find((level) => from.isEnabled(level));
    const [acme, loud] = [log.with({ tenant: "acme" }), log.with({ tenant: "loud" })];
    manipulateLogs("app.db").disable();
    override("*=debug", { where: "tenant=acme" });
    override("warn", { where: "tenant=loud" });
    override("app=trace", { where: "user=7" });
    expect([log, acme, loud, acme.with({ user: 7 }), acme.child("db"), getLog("app.db")].map(lowest)).toEqual(
      ["info", "debug", "warn", "trace", "debug", undefined],
    );
    override("*=warn");
    expect(lowest(acme)).toBe("warn");
  });

  test("holds for the startup cache, and for entries made elsewhere", () => {
    const { log, out, override, manipulateLogs, flushLogCache } = setUp({}, { cache: true });
    manipulateLogs("*").setLevel("info");
    override("*=debug", { where: "tenant=acme" });
    for (const tenant of ["acme", "other"]) log.with({ tenant }).debug(`cached ${tenant}`);
    flushLogCache();
    for (const tenant of ["acme", "other"]) log.$forward(0, "debug", `forwarded ${tenant}`, { tenant });
    expect(out.messages()).toEqual(["cached acme", "forwarded acme"]);
  });

  test("a limit's report of what it held back is not lost for want of the context", async () => {
    const { log, out, override, filter, flush } = setUp();
    filter("limit", rateLimit(1, 60_000)).connect("app");
    override("*=debug", { where: "tenant=acme" });
    for (let n = 0; n < 3; n++) log.with({ tenant: "acme" }).debug("m");
    await flush();
    expect(out.messages()).toEqual(["m", "rateLimit held back 2 entries"]);
  });
});

describe("appender", () => {
  test("a limit's report goes where the entries that it held back would have gone", async () => {
    const { log, out, override, filter, flush, appender } = setUp();
    const own = collector();
    appender("own", own, { level: "off" }).connect("app");
    filter("limit", rateLimit(1, 60_000, { by: "tenant" })).connect("app");
    override("*=debug", { where: "tenant=a", appender: "own" });
    override("*=debug", { where: "tenant=b" });
    for (const tenant of "aabb") log.with({ tenant }).debug("m");
    await flush();
    const tenantsIn = ({ entries }) => entries.map(({ fields }) => fields.tenant).join("");
    expect([own, out].map(tenantsIn)).toEqual(["aa", "bb"]);
  });

  test("sets that appender's level whatever else says, and nobody else's", () => {
    const { log, out, override, appender, manipulateLogs, getLog } = setUp({ level: "error" });
    const other = collector();
    appender("other", other).connect("app*");
    appender("out").connect("app", { level: "warn" }).disconnect("app.cut");
    manipulateLogs("*").setLevel("info");
    override("app*=debug,-app.quiet", { appender: "out" });
    log.debug("one");
    getLog("app.quiet").error("two");
    getLog("app.cut").debug("three");
    expect([out.messages(), other.messages()]).toEqual([["one"], ["two"]]);
  });

  test("goes together with where, and explain shows both", () => {
    const { log, out, override, explain } = setUp({ level: "info" });
    override("app=debug", { appender: "out", where: "tenant=acme" });
    for (const tenant of ["acme", "other"]) log.with({ tenant }).debug(tenant);
    expect(out.messages()).toEqual(["acme"]);
    expect(String(explain("app"))).toMatch(/override +debug +app where tenant=acme in appender out\n/);
    expect(explain("app").level).toBe("info");
  });
});

test("the notes name what is narrow, and no narrow override hides them", () => {
  const { out, override, appender } = setUp();
  appender("out").connect("patchlog");
  override("-*", { appender: "out", where: "a!=1" });
  override("app=debug");
  expect(out.entries.map(({ fields }) => fields)).toEqual([
    { list: "-*", where: ["a!=1"], appender: "out" },
    { list: "app=debug" },
  ]);
});

test.each([
  [{ where: "tenant" }, /takes key=pattern/],
  [{ where: "" }, /takes key=pattern/],
  [{ where: { tenant: "acme" } }, /text such as "tenant=acme"/],
  [{ where: "msg=slow*" }, /not an entry's msg/],
  [{ appender: "ot" }, /Did you mean "out"/],
])("%j is refused, and changes nothing", (options, message) => {
  const { log, override } = setUp();
  expect(thrownBy(() => override("*=debug", options)).message).toMatch(message);
  expect(log.isEnabled("debug")).toBe(false);
});

test("a floor holds entries back from all but a tail, until an override gives the log a level", () => {
  const { log, out, override, manipulateLogs } = setUp({ level: "trace" });
  const [floored, tail] = [withFloor(log, 40), collector()];
  manipulateLogs("*").setLevel("debug");
  const untap = hubOf(log).owner.patches.tap("app=debug", tail);
  floored.info("tailed");
  untap();
  override("other=debug");
  floored.info("held");
  log.info("unaffected");
  override("app=info", { where: "tenant=acme" });
  floored.with({ tenant: "acme" }).info("narrow");
  floored.info("held");
  override("app=info");
  floored.info("wide");
  expect([tail.messages(), out.messages()]).toEqual([["tailed"], ["unaffected", "narrow", "wide"]]);
});
