// What the application would notice of patchlog without logging anything.
import { expect, test } from "vitest";
import { createProject, run } from "./support/project.js";

test.each(["patchlog", "patchlog/log", "patchlog/http"])(
  "importing %s touches nothing of the host's",
  async (name) => {
    const { stdout } = await run(`
    const hosts = { process, console, globalThis, Error, Object: Object.prototype, Promise: Promise.prototype };
    const look = () => new Map([
      ...Object.entries(hosts).flatMap(([host, object]) => Reflect.ownKeys(object).map((key) => {
        const { value, get } = Object.getOwnPropertyDescriptor(object, key);
        return [host + "." + String(key), get ?? value];
      })),
      ...process.eventNames().map((event) => ["on " + String(event), process.listenerCount(event)]),
      ["pipes", process._getActiveHandles().length],
    ]);
    // Node itself makes some globals at their first use, and wraps chdir when this module is loaded.
    await import("node:worker_threads");
    [TextEncoder, TextDecoder];
    look();
    const before = look();
    await import("${name}");
    console.log(JSON.stringify([...look()].filter(([key, value]) => !Object.is(before.get(key), value)).map(([key]) => key)));`);
    expect(JSON.parse(stdout).filter((key) => !key.includes("Symbol(patchlog."))).toEqual([]);
  },
);

test.each([
  "",
  `P.appender("c", P.toConsole()).connect("*"); P.flushLogCache(); P.getLog("a").info("m");`,
  `P.appender("c", P.toFile("/dev/stdout")).connect("*"); P.flushLogCache(); P.getLog("a").info("m");`,
])("require still follows links when standard output is a pipe, after: %s", async (code) => {
  const project = createProject({
    "store/linked/index.js": "console.error(__filename);",
    "main.cjs": `const P = require("patchlog"); ${code} require("linked");`,
  });
  project.link("linked", project.path("store/linked"));
  expect((await project.node(["main.cjs"]).done).stderr).toBe(`${project.path("store/linked/index.js")}\n`);
});
