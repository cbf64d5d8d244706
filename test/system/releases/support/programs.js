// Programs that use two copies of patchlog. A program is a function whose source text runs in a process of
// its own, so it can use its argument and globals, but nothing else of the file that it is written in.
import { expect } from "vitest";
import { createProject, ROOT } from "../../../support/project.js";

/** The names that the two copies are installed under. */
export const [RELEASED, TODAY] = ["released", "today"];

/** A project with both copies. Today's is also `patchlog`. */
export function projectWithBoth(release, files) {
  const project = createProject(files);
  project.link(RELEASED, release.dir);
  project.link(TODAY, ROOT);
  return project;
}

/** Both orders of the two copies. */
export const pairsOf = (release) => [
  { release, first: RELEASED, second: TODAY },
  { release, first: TODAY, second: RELEASED },
];

/**
 * The text of a module that runs `program`. Its argument has `data`'s keys, and:
 * - `load(name)` and `require(name)`, for packages and the project's files;
 * - `collect(manager, name?, options?)`, which connects every log to a new appender, and gives the live list of its entries;
 * - `thrownBy(fn)`, which resolves to what `fn` throws or rejects with;
 * - `until(condition)`, which resolves once `condition()` holds.
 */
export const sourceOf = (program, data, setUp = "") => `
  import { createRequire } from "node:module";
  const tools = {
    ...${JSON.stringify(data)},
    load: (name) => import(name),
    require: createRequire(import.meta.url),
    collect(manager, name = "out", options = undefined) {
      const entries = [];
      manager.appender(name, (entry) => void entries.push(entry), options).connect("*");
      return entries;
    },
    async thrownBy(fn) {
      try { await fn(); } catch (error) { return error; }
      throw new Error("nothing was thrown");
    },
    async until(condition) {
      const deadline = Date.now() + 30_000;
      while (!condition()) {
        if (Date.now() > deadline) throw new Error("never came true: " + condition);
        await new Promise((resolve) => setTimeout(resolve, 5));
      }
    },
  };
  ${setUp}
  const result = await (${program})(tools);`;

/**
 * Runs `program` in a project, and gives what it printed and, as `result`, the JSON of what it returned.
 * It must exit with 0 and, unless `allowStderr` is set, print nothing to standard error.
 */
export async function runProgram(project, program, { data, setUp, allowStderr, ...options } = {}) {
  const save = 'tools.require("node:fs").writeFileSync("result.json", JSON.stringify({ result }));';
  const ended = await project.run(`${sourceOf(program, data, setUp)}\n${save}`, options);
  expect(ended.code, ended.stderr).toBe(0);
  if (!allowStderr) expect(ended.stderr).toBe("");
  return { ...ended, ...JSON.parse(project.read("result.json")), project };
}

/** Runs a program that loads the copies itself, by the names `first` and `second`. Takes `files` too. */
export function runUnloaded({ release, first, second }, program, { files, data, ...options } = {}) {
  const project = projectWithBoth(release, files);
  return runProgram(project, program, { ...options, data: { first, second, ...data } });
}

/**
 * Runs a program with both copies loaded. `owner` came first, and so runs the default manager; `guest` is
 * the other. For a release as the owner of today's copy, use the pair whose `first` is `RELEASED`.
 */
export const runLoaded = (pair, program, options) =>
  runUnloaded(pair, program, {
    ...options,
    setUp: "tools.owner = await import(tools.first); tools.guest = await import(tools.second);",
  });
