import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createProject, typeCheck } from "../support/project.js";

test.each([
  ["plain", "mts"],
  ["augmented", "mts"],
  ["augmented", "cts"],
])("the compiler refuses the marked lines of %s.ts as .%s, and no others", async (name, extension) => {
  const project = createProject({ [`main.${extension}`]: readFileSync(`test/types/${name}.ts`, "utf8") });
  expect(await typeCheck(project, [`main.${extension}`])).toBe("");
});
