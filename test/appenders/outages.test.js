// A destination that is away or stuck.
import { Writable } from "node:stream";
import { afterEach, expect, test, vi } from "vitest";
import { toBatch, toHttp, toOpenTelemetry, toStream } from "../../src/index.ts";
import { logTo } from "../support/files.js";
import { run } from "../support/project.js";

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

const never = () => new Promise(() => {});
const fakeClocks = () => vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance", "Date"] });

test.each([
  "P.toBatch(never)",
  "P.toBatch(() => Promise.reject(new Error('down')))",
  "P.toStream(new Writable({ write() {} }))",
  "P.toOpenTelemetry({ getLogger: () => ({ emit() {} }), forceFlush: never })",
  "P.toSyslog({ host: '127.0.0.1', port, protocol: 'tcp' })",
  "never",
])("flushes that have timed out keep nothing alive: %s", async (output) => {
  const { stdout, stderr } = await run(
    `import * as P from "patchlog"; import { Writable } from "node:stream"; import { createServer } from "node:net";
    import { AsyncLocalStorage } from "node:async_hooks"; import { once } from "node:events";
    const held = [], never = () => new Promise((resolve) => held.push(resolve));
    const server = createServer().listen(0, "127.0.0.1"); await once(server, "listening");
    const { port } = server.address(); server.close();
    P.onError(() => {}); P.appender("a", ${output}).connect("*"); P.flushLogCache();
    P.getLog("app").info("m"); await P.flush({ ms: 1 });
    // Whatever a flush leaves behind, a promise or a timer, holds on to the request that it ran in.
    const storage = new AsyncLocalStorage(), requests = [];
    const handle = (request) => storage.run(request, () => (requests.push(new WeakRef(request)), P.flush({ ms: 1 })));
    for (let round = 0; round < 10; round++) await Promise.all(Array.from({ length: 50 }, () => handle({})));
    await new Promise((done) => setTimeout(done, 20)); gc();
    console.log(requests.filter((request) => request.deref()).length); process.exit();`,
    { flags: ["--expose-gc"] },
  );
  // The latest retry or timer may hold one.
  expect(Number.parseInt(stdout, 10), stderr).toBeLessThan(5);
});

test.each([
  ["toBatch", (gate) => toBatch(() => gate)],
  ["toStream", (gate) => toStream(new Writable({ write: (_, __, done) => gate.then(() => done()) }))],
  ["an async function", (gate) => () => gate],
])("stats() shows what still waits for %s", async (_, make) => {
  let open;
  const { log, flush, stats } = logTo(make(new Promise((resolve) => (open = resolve))));
  for (const msg of "abc") log.info(msg);
  expect([await flush({ ms: 1 }), stats().out0]).toEqual([
    false,
    { written: 3, queued: 3, dropped: 0, errors: 0 },
  ]);
  open();
  expect([await flush({ ms: 60_000 }), stats().out0]).toEqual([true, { written: 3, dropped: 0, errors: 0 }]);
});

test("what is given up no longer counts as queued", async () => {
  const { log, shutdown, stats } = logTo(toBatch(never), never);
  log.info("m");
  await shutdown({ ms: 1 });
  await vi.waitFor(() =>
    expect(Object.values(stats())).toEqual(Array(2).fill({ written: 0, dropped: 1, errors: 1 })),
  );
});

test("a toBatch call that never settles is reported after a minute, and its batch is sent again", async () => {
  fakeClocks();
  const send = vi.fn().mockImplementationOnce(never);
  const { log, errors, stats } = logTo(toBatch(send, { ms: 0 }));
  log.info("m");
  await vi.advanceTimersByTimeAsync(59_000);
  expect([send.mock.calls.length, errors]).toEqual([1, []]);
  await vi.advanceTimersByTimeAsync(2000);
  expect(send.mock.calls).toMatchObject(Array(2).fill([[{ msg: "m" }]]));
  expect([errors[0].message, stats().out0]).toEqual([
    expect.stringContaining("no answer in 60 s"),
    { written: 1, dropped: 0, errors: 1 },
  ]);
});

test("a toBatch whose calls all take longer than that still gets through, and repeats only its first batch", async () => {
  fakeClocks();
  const sent = [];
  const send = ([{ msg }]) => new Promise((done) => setTimeout(done, 90_000, sent.push(msg)));
  const { log, stats } = logTo(toBatch(send, { entries: 1 }));
  for (const msg of "abc") log.info(msg);
  await vi.advanceTimersByTimeAsync(600_000);
  expect([sent, stats().out0.queued]).toEqual([["a", "a", "b", "c"], undefined]);
});

test.each(["86400", "Fri, 01 Jan 2100 00:00:00 GMT"])(
  "Retry-After: %s holds the output up for a minute",
  async (value) => {
    fakeClocks();
    const fetch = vi.fn(async () => new Response(null, { status: 429, headers: { "retry-after": value } }));
    vi.stubGlobal("fetch", fetch);
    const { log, shutdown } = logTo(toHttp({ url: "http://127.0.0.1:9", entries: 1 }));
    log.info("m");
    await vi.advanceTimersByTimeAsync(59_000);
    expect(fetch).toHaveBeenCalledTimes(1);
    await vi.advanceTimersByTimeAsync(2000);
    expect(fetch).toHaveBeenCalledTimes(2);
    await Promise.all([shutdown({ ms: 0 }), vi.advanceTimersByTimeAsync(1)]);
  },
);

test("many flushes during one of OpenTelemetry's make one more, which they all wait for", async () => {
  const opens = [];
  const forceFlush = () => new Promise((resolve) => opens.push(resolve));
  const { flush } = logTo(toOpenTelemetry({ getLogger() {}, forceFlush }));
  const flushes = Array.from({ length: 5 }, () => flush({ ms: 60_000 }));
  for (const index of [0, 1]) (await vi.waitUntil(() => opens[index]))();
  expect([await Promise.all(flushes), opens.length]).toEqual([Array(5).fill(true), 2]);
});
