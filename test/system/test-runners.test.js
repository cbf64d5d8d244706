import { join } from "node:path";
import { expect, test } from "vitest";
import { createProject, ROOT } from "../support/project.js";

const RUNNERS = {
  Jest: [join(import.meta.dirname, "packages/node_modules/jest/bin/jest.js")],
  Vitest: [join(ROOT, "node_modules/vitest/vitest.mjs"), "run", "--globals"],
};

test.each(Object.entries(RUNNERS))(
  "under %s, errors in a cache that is never flushed appear",
  async (runner, args) => {
    const load = (name) =>
      runner === "Jest" ? `const P = require("${name}");` : `import * as P from "${name}";`;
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
  },
);
