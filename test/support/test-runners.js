import { expect } from "vitest";
import { createProject } from "./project.js";

/** Runs two test files that never flush the cache, and expects their errors to be shown. `load` imports a module as `P`. */
export async function expectErrorsShown(args, load) {
  const project = createProject({
    "package.json": '{ "jest": { "transform": {} } }',
    "library.test.js": `${load("patchlog/log")} test("t", () => P.getLog("lib").error("one " + "is shown"));`,
    "wired.test.js": `${load("patchlog")} P.modifier("secrets", P.redact()).connect("*");
      test("t", () => P.getLog("app").error("two " + "is shown", { password: "hunter" + 2 }));`,
  });
  const { stdout, stderr, code } = await project.node(args).done;
  const printed = stdout + stderr;
  expect([code, printed.match(/\w+ is shown/g)?.sort()], printed).toEqual([
    0,
    ["one is shown", "two is shown"],
  ]);
  expect(printed).not.toContain("hunter2");
}
