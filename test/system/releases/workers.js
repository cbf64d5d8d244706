import { describe, expect, test } from "vitest";
import { numbered } from "../../support/files.js";
import { runUnloaded, sourceOf } from "./support/programs.js";

/** Receives from worker.mjs until it has ended, and gives each entry as a line of JSON would hold it. */
async function parent({ load, require, collect, first, kind }) {
  const { createFormatter, flushLogCache, modifier, receiveFrom, redact } = await load(first);
  const entries = collect(await load(first));
  modifier("secrets", redact({ keys: "password" })).connect("secret");
  flushLogCache();
  const worker =
    kind === "thread"
      ? new (require("node:worker_threads").Worker)("./worker.mjs")
      : require("node:child_process").fork("worker.mjs");
  receiveFrom(worker);
  const own = [];
  worker.on("message", (message) => message?.patchlog || own.push(message));
  await require("node:events").once(worker, kind === "thread" ? "exit" : "close");
  const json = createFormatter("json");
  const classes = entries.map(({ fields }) => Object.values(fields).map((value) => value?.constructor.name));
  return { lines: entries.map((entry) => JSON.parse(json(entry))), classes, own };
}

async function sendValues({ load, require, copy }) {
  const { appender, defineLevel, flushLogCache, getLog, manipulateLogs, toParent } = await load(copy);
  appender("parent", toParent(), { level: "trace" }).connect("*");
  defineLevel("audit", 45);
  manipulateLogs("sited").captureSite();
  flushLogCache();
  Date.now = () => 5;
  getLog("job").debug("below the parent's level");
  getLog("job").info("values", {
    err: Object.assign(new AggregateError([new TypeError("one")], "all", { cause: 1n }), { code: "E" }),
    map: new Map([["a", new Set([1])]]),
    date: new Date(0),
    bytes: Buffer.of(1, 2),
    wide: BigInt64Array.of(-1n),
    pattern: /a/g,
    list: [undefined, null, Number.NaN, Symbol("s"), function named() {}, ["Date", 1]],
  });
  getLog("secret").at("audit", "signed in", { password: "hunter2" });
  getLog("sited").info("here");
  const { parentPort } = require("node:worker_threads");
  if (parentPort) parentPort.postMessage("own message");
  else process.send("own message");
}

/** Sends more than a thread may be ahead by, so it gets through only if the parent counts what it takes. */
async function sendMany({ load, copy }) {
  const { configure, getLog } = await load(copy);
  configure({ appenders: { parent: { type: "parent" } }, rules: { logs: "*", connect: "parent" } });
  for (let n = 0; n < 5000; n++) getLog("job").info(String(n));
  process.exit();
}

export function checkWorkers(pair) {
  describe.each([
    ["a worker thread", "thread", { thread: 1 }],
    ["a forked child", "fork", {}],
  ])("%s", (_, kind, thread) => {
    const receive = async (worker) => {
      const files = { "worker.mjs": sourceOf(worker, { copy: pair.second }) };
      return (await runUnloaded(pair, parent, { files, data: { kind } })).result;
    };

    test("sends entries through the parent's rules, with their time, thread, site and values", async () => {
      const { lines, classes, own } = await receive(sendValues);
      const stamp = { time: new Date(5).toISOString(), ...thread };
      expect(lines).toMatchObject([
        {
          ...stamp,
          level: "info",
          logger: "job",
          msg: "values",
          err: {
            name: "AggregateError",
            message: "all",
            code: "E",
            cause: "1",
            errors: [{ message: "one" }],
          },
          map: [["a", [1]]],
          date: "1970-01-01T00:00:00.000Z",
          bytes: [1, 2],
          wide: ["-1"],
          pattern: "/a/g",
          list: [null, null, "NaN", "Symbol(s)", "[Function named]", ["Date", 1]],
        },
        { ...stamp, level: "audit", password: "[Redacted]" },
        { ...stamp, msg: "here", site: { file: "worker.mjs", function: "sendValues" } },
      ]);
      expect(classes[0]).toEqual(["Error", "Map", "Date", "Buffer", "BigInt64Array", "RegExp", "Array"]);
      expect(own).toEqual(["own message"]);
    });

    test("loses nothing and keeps the order when it ends by process.exit", async () => {
      const { lines } = await receive(sendMany);
      expect(lines.map(({ msg }) => msg)).toEqual(numbered(5000));
    });
  });
}
