// Wherever an entry was made, it passes the same guards.
import { EventEmitter } from "node:events";
import pino from "pino";
import { expect, test } from "vitest";
import { encodeEntry } from "../../src/appenders/parent/wire.ts";
import { asPino, asStream, rateLimit } from "../../src/index.ts";
import { bareManager, collector, entryOf } from "../support/manager.js";
import { run } from "../support/project.js";

/** Each gives a function that makes an entry in `manager`. */
const WAYS = {
  "a log": ({ getLog }) => getLog("sdk").info.bind(undefined, "sending"),
  asPino: ({ getLog }) => {
    const logger = asPino(getLog("sdk"));
    return () => logger.info("sending");
  },
  "a line of text into asStream": ({ getLog }) => {
    const stream = asStream(getLog("sdk"));
    return () => stream.write("sending\n");
  },
  "pino over asStream": ({ getLog }) => {
    const logger = pino(asStream(getLog("sdk")));
    return () => logger.info("sending");
  },
  receiveFrom: ({ receiveFrom }) => {
    const worker = Object.assign(new EventEmitter(), { postMessage() {} });
    receiveFrom(worker);
    return () => worker.emit("message", { patchlog: 1, entry: encodeEntry(entryOf()) });
  },
};

test.each(Object.keys(WAYS))("an output that logs three times through %s comes to an end", (way) => {
  const manager = bareManager();
  const send = WAYS[way](manager);
  let calls = 0;
  manager.appender("db", () => ++calls < 5000 && [send(), send(), send()]).connect("*");
  send();
  expect(calls).toBeGreaterThan(100);
  expect(calls).toBeLessThan(1100);
  expect(new Set(manager.errors.map(({ code }) => code))).toEqual(new Set(["RECURSION"]));
});

test("a cache that a deeply nested call fills is replayed whole", () => {
  const manager = bareManager({ cache: true });
  const out = collector();
  manager.appender("out", out).connect("*");
  manager.setStartup({ entries: 2000 });
  const log = manager.getLog("app");
  for (let i = 0; i < 1999; i++) log.info("early");
  const nest = (depth) => log.info(() => (depth > 0 && nest(depth - 1)) || "nested");
  nest(3);
  expect([out.entries.length, manager.errors]).toEqual([2003, []]);
});

test.each([
  ["asStream", `pino(P.asStream(P.getLog("old"))).info("saved");`, "OUT saved\n"],
  [
    "rateLimit's timer",
    `P.filter("r", P.rateLimit(1, 20)).connect("app"); const { now } = Date, time = now();
     Date.now = () => time; for (const n of "12") P.getLog("app").info(n); Date.now = now; setTimeout(() => {}, 100);`,
    "OUT 1\nOUT rateLimit held back 1 entry\n",
  ],
])("what an output prints for an entry from %s is not captured again", async (_, code, printed) => {
  const { stdout } =
    await run(`import * as P from "patchlog"; import pino from "${import.meta.resolve("pino")}";
    P.appender("own", (entry) => console.log("OUT", entry.msg)).connect("*");
    P.flushLogCache();
    P.captureConsole("console");
    ${code}`);
  expect(stdout).toBe(printed);
});

test("an output that floods a rate limit, whose reports it gets, comes to an end", async () => {
  const manager = bareManager();
  const log = manager.getLog("app");
  let calls = 0;
  manager.filter("limit", rateLimit(1, 60_000)).connect("*");
  manager.appender("out", () => void (++calls < 5000 && log.info("again"))).connect("*");
  log.info("m");
  await manager.flush();
  expect(calls).toBeLessThan(1100);
});
