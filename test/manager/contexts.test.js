import { expect, test } from "vitest";
import { toMemory } from "../../src/index.ts";
import { collector, thrownBy, wiredManager } from "../support/manager.js";
import { createProject } from "../support/project.js";

const tick = () => new Promise(setImmediate);
const fieldsIn = ({ entries }) => Object.fromEntries(entries.map(({ msg, fields }) => [msg, fields]));

test("addContext reaches the callers and later entries of its own context alone", async () => {
  const { log, out, withContext, addContext } = wiredManager();
  const shared = { app: "shop" };
  const signIn = async (user) => {
    await tick();
    addContext({ user });
  };
  const serve = (user) =>
    withContext(shared, async () => {
      log.info(`before ${user}`);
      await signIn(user);
      await tick();
      log.info(`after ${user}`);
    });
  await Promise.all([1, 2].map(serve));
  expect([fieldsIn(out), shared]).toEqual([
    {
      "before 1": { app: "shop" },
      "before 2": { app: "shop" },
      "after 1": { app: "shop", user: 1 },
      "after 2": { app: "shop", user: 2 },
    },
    { app: "shop" },
  ]);
});

test("what an inner context gains ends with it, and what an outer gains reaches those inside it", async () => {
  const { log, out, withContext, addContext } = wiredManager();
  await withContext({ step: "outer", user: 0 }, async () => {
    const running = withContext({ step: "middle" }, () =>
      withContext({}, async () => {
        addContext({ plan: "inner" });
        await tick();
        log.info("inner");
        log.info(() => "lazy");
      }),
    );
    addContext({ user: 7, step: "later", plan: "outer" });
    await running;
    log.info("outer");
  });
  const inner = { step: "middle", user: 7, plan: "inner" };
  expect(fieldsIn(out)).toEqual({ inner, lazy: inner, outer: { step: "later", user: 7, plan: "outer" } });
});

test("a scope is no context of its own", () => {
  const { log, out, withContext, addContext } = wiredManager();
  withContext({}, () => {
    log.scope("sign in", () => addContext({ user: 7 }));
    log.info("after");
  });
  expect(fieldsIn(out).after).toEqual({ user: 7 });
});

test("cached and recorded entries keep the fields that they were made with", () => {
  const { log, out, appender, withContext, addContext, flushLogCache } = wiredManager({ cache: true });
  const dumped = collector();
  appender("held", toMemory({ by: "user", dumpOn: { level: "error", to: dumped } })).connect("*");
  withContext({ user: "guest" }, () => {
    log.info("cached");
    addContext({ user: 7 });
    log.info("cached later");
    flushLogCache();
    addContext({ cart: 3 });
    log.error("failed");
  });
  const known = { "cached later": { user: 7 }, failed: { user: 7, cart: 3 } };
  expect([fieldsIn(out), fieldsIn(dumped)]).toEqual([{ cached: { user: "guest" }, ...known }, known]);
});

test("outside a context it is reported once, and what is no object is refused", () => {
  const { log, out, errors, addContext } = wiredManager();
  addContext({ user: 1 });
  log.scope("no context either", () => addContext({ user: 2 }));
  expect(errors.map(({ code }) => code)).toEqual(["NO_CONTEXT"]);
  expect(out.entries.filter(({ fields }) => "user" in fields)).toEqual([]);
  expect(thrownBy(() => addContext("user")).message).toMatch(/addContext\(\) must be an object/);
});

test("a loop that nests contexts without end keeps few of them alive", async () => {
  const project = createProject();
  project.write(
    "loop.mjs",
    `import { withContext } from "patchlog";
    const jobs = [];
    const next = () => {
      if (jobs.length === 1000) return setTimeout(() => { gc(); console.log(jobs.filter((job) => job.deref()).length); });
      const job = {};
      jobs.push(new WeakRef(job));
      withContext({ job }, () => setImmediate(next));
    };
    next();`,
  );
  const { stdout } = await project.node(["--expose-gc", "loop.mjs"]).done;
  expect(Number.parseInt(stdout, 10)).toBeLessThan(40);
});

test("isolated managers keep their contexts apart, also one inside another", async () => {
  const [a, b] = [wiredManager(), wiredManager()];
  await a.withContext({ a: 1 }, async () => {
    b.log.info("outside");
    await b.withContext({ b: 2 }, async () => {
      await tick();
      a.log.info("inside");
      b.log.info("inside");
    });
    b.log.info("after");
  });
  expect([fieldsIn(a.out), fieldsIn(b.out)]).toEqual([
    { inside: { a: 1 } },
    { outside: {}, inside: { b: 2 }, after: {} },
  ]);
});

test("a further isolated manager adds nothing to the application's promises", () => {
  const use = () => wiredManager().withContext({ id: 1 }, () => {});
  const burden = () => Object.getOwnPropertySymbols(Promise.resolve()).length;
  use();
  const before = burden();
  for (let n = 0; n < 20; n++) use();
  expect(burden()).toBe(before);
});
