// The ES module and the CommonJS build in one process behave as one. `E` is the first, and `C` the second.
import { expect, test } from "vitest";
import { createProject } from "./support/project.js";

async function printed(code) {
  const project = createProject();
  project.link("debug");
  const { stdout, stderr } = await project.run(`import * as E from "patchlog";
    import { createRequire } from "node:module";
    const require = createRequire(import.meta.url), C = require("patchlog");
    E.appender("out", E.toConsole({ format: "{msg}" }), { level: "debug" }).connect("app*");
    E.flushLogCache();
    ${code}`);
  return stdout + stderr;
}

test("a second captureCrashes replaces the first", async () => {
  const code = `E.captureCrashes("app"); C.captureCrashes("app"); process.emit("uncaughtExceptionMonitor", new Error("x"));`;
  expect(await printed(code)).toBe("uncaught error\n");
});

test("a second captureDebug replaces the first, and its undo leaves the package as it was", async () => {
  const code = `const debug = require("debug"), { log } = debug;
    E.captureDebug(debug); const undo = C.captureDebug(debug);
    debug("app")("once"); undo(); console.log(debug.log === log);`;
  expect(await printed(code)).toBe("once\ntrue\n");
});

test("captures of the console that are undone in the order they were made leave it as it was", async () => {
  const code = `const { log } = console, undos = [E.captureConsole("app"), C.captureConsole("app")];
    for (const undo of undos) undo(); console.log(console.log === log);`;
  expect(await printed(code)).toBe("true\n");
});

test("a provider has one output, and a process one socket", async () => {
  const code = `const provider = { getLogger() {} }; process.env.PATCHLOG_ATTACH_DIR = "sockets";
    console.log(E.toOpenTelemetry(provider) === C.toOpenTelemetry(provider), E.allowAttach() === C.allowAttach(), Object.keys(provider));`;
  expect(await printed(code)).toBe("true true [ 'getLogger' ]\n");
});

test("one copy's limit by message works in the other's manager, and its addContext in the other's context", async () => {
  const code = `C.appender("out", C.toConsole({ format: "{msg} {fields}" }));
    E.filter("limit", C.rateLimit(1, 60000, { by: "msg" })).connect("*");
    E.withContext({}, () => {
      C.addContext({ user: 7 });
      for (const msg of ["a", "a", "b"]) C.getLog("app").info(msg);
    });`;
  expect(await printed(code)).toBe('a user=7\nb user=7\nrateLimit held back 1 entry like "a" held=1\n');
});
