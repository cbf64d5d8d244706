import { expect, test } from "vitest";
import { formatArguments } from "../../src/integrations/printf.ts";
import { linesOf, parseLines, run } from "../support/project.js";

const IMPORT =
  'import { appender, captureConsole, flushLogCache, manipulateLogs, toConsole } from "patchlog";';

test("console calls become entries with printf-style arguments and their own site, until undone", async () => {
  const { stdout } = await run(`${IMPORT} const before = console.log;
    const undo = captureConsole("console");
    console.log("%s has %d items", "cart", 3, { a: 1 });
    console.error("failed:", new RangeError("boom"));
    console.debug(); console.dir([[1]], { depth: 0 }); console.count("n"); console.assert(false, "odd");
    appender("out", toConsole({ format: "json" }), { level: "debug" }).connect("console");
    manipulateLogs("*").captureSite();
    flushLogCache();
    undo();
    console.log(console.log === before);`);
  expect(parseLines(stdout)).toMatchObject([
    { level: "info", logger: "console", msg: "cart has 3 items { a: 1 }", site: { line: 3 } },
    { level: "error", msg: "failed: boom", err: { name: "RangeError" } },
    { level: "debug", msg: "" },
    { level: "info", msg: "[ [Array] ]" },
    { level: "info", msg: "n: 1" },
    { level: "warn", msg: "Assertion failed: odd" },
    true,
  ]);
});

test.each([[[]], [["--conditions=browser"]]])(
  "nothing loops, through toConsole or an output that uses the console (%j)",
  async (flags) => {
    const { stdout, stderr } = await run(
      `${IMPORT} captureConsole("console");
    appender("built-in", toConsole({ format: "built-in {msg}" })).connect("*");
    appender("own", (entry) => console.log("own", entry.msg)).connect("*");
    console.log("early");
    flushLogCache();
    console.info("late %i", 1.5);`,
      { flags },
    );
    expect([linesOf(stdout), stderr]).toEqual([
      ["built-in early", "own early", "built-in late 1", "own late 1"],
      "",
    ]);
  },
);

test("captures can be undone in any order", async () => {
  const { stdout } = await run(`${IMPORT} const before = console.log;
    appender("out", toConsole({ format: "{log} {msg}" })).connect("*");
    flushLogCache();
    const [first, second] = ["first", "second"].map((name) => captureConsole(name));
    first(); console.log("m"); second(); console.log(console.log === before);`);
  expect(stdout).toBe("second m\ntrue\n");
});

test("without Node's formatter, styles are dropped and objects are JSON", () => {
  expect(formatArguments("%c%s", "color:red", "a", { b: [1] }, 2)).toBe('a {"b":[1]} 2');
});

test("requests and clients' errors are summarised wherever the console would show them", async () => {
  const { stdout } = await run(`${IMPORT} import http from "node:http";
    appender("out", toConsole({ format: "json" })).connect("*"); flushLogCache(); captureConsole("console");
    const headers = { authorization: "hunter2" };
    const req = Object.assign(new http.IncomingMessage(), { method: "GET", url: "/a", rawHeaders: ["Cookie", "hunter2"] });
    const failed = Object.assign(new Error("failed"), { config: { method: "get", url: "/a", headers } });
    class Job { #id = 7; req = req; self = this; toString() { return "job " + this.#id; } }
    console.error(new Error("a"), new Error("w", { cause: failed }));
    console.error(new Error("a"), new AggregateError([failed]));
    console.log(new Map([["req", req]]));
    console.log(new Set([req]));
    console.log("%s", new Job(), new Job());
    console.log("%j", { a: { b: { c: { d: { e: { f: [failed] } } } } } });
    console.log("%o", { a: { b: { c: { req } } } });
    console.dir({ a: { b: { c: { d: { e: { f: { req } } } } } } }, { depth: null });`);
  expect(stdout).not.toContain("hunter2");
  const messages = parseLines(stdout).map(({ msg }) => msg);
  expect(messages).toEqual(Array(8).fill(expect.stringMatching(/url"?: ?['"]\/a/)));
  expect(messages[0]).toMatch(/^a Error: w\n +at /);
  expect(messages[2]).toMatch(/^Map\(1\)/);
  expect(messages[4]).toMatch(/^job 7 <ref \*1> Job \{/);
});
