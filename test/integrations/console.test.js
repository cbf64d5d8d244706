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
