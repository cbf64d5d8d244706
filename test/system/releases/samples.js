import { cpSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { createProject, linesOf, ROOT } from "../../support/project.js";
import { samplesOf } from "./support/pages.js";
import { compile, errorsOf } from "./support/types.js";

/** The project of a user of the release: its examples and their dependencies, with the patchlog in `dir`. */
function userProject(release, dir, files) {
  const project = createProject({ "package.json": '{ "type": "module" }', ...files });
  rmSync(project.path("node_modules/patchlog"));
  project.link("patchlog", dir);
  for (const name of readdirSync(join(release.dir, "node_modules")))
    if (!name.startsWith(".")) project.link(name, join(release.dir, "node_modules", name));
  cpSync(join(release.dir, "examples"), project.path("examples"), { recursive: true });
  // An example may run the command from beside its folder.
  symlinkSync(join(dir, "dist"), project.path("dist"));
  return project;
}

/**
 * The lines without stack frames, ids and numbers, or the size of a response, which a723cd4 gave only from a header.
 * Sorted, as threads print in no fixed order.
 */
const steady = (text) =>
  linesOf(text)
    .filter((line) => !/^[\s│]+at /.test(line))
    .map((line) => line.replace(/[0-9a-f]{32}|\d[\d.]*/g, "0").replace(/\s+/g, " "))
    .map((line) => line.replace("duration: 0, bytes: 0,", "duration: 0,"))
    .sort();

async function expectSameRun(release, file, files) {
  const [released, today] = await Promise.all(
    [release.dir, ROOT].map((dir) => userProject(release, dir, files).node([file]).done),
  );
  expect([today.code, today.stderr.match(/^patchlog: .*/gm)], today.stderr).toEqual([0, null]);
  expect(steady(today.stdout)).toEqual(steady(released.stdout));
}

export function checkSamples(release) {
  const samples = samplesOf(release, "ts", "ts no-run");
  const programs = release
    .list("examples")
    .filter((path) => path.endsWith(".js") && !path.startsWith("examples/browser/"))
    .filter((path) => !/^export /m.test(release.read(path)));

  test("every sample type-checks", () => {
    const files = Object.fromEntries(samples.map(({ name, code }) => [`${name}.mts`, code]));
    expect(samples).not.toEqual([]);
    const program = compile(userProject(release, ROOT, files), Object.keys(files), { types: ["node"] });
    expect(errorsOf(program)).toEqual([]);
  });

  test.each(samples.filter(({ kind }) => kind === "ts"))("the sample $name prints what it did", ({ code }) =>
    expectSameRun(release, "sample.js", { "sample.js": transformSync(code, { loader: "ts" }).code }),
  );

  test.each(programs)("%s prints what it did", (path) => expectSameRun(release, path));

  test("the browser example builds, and its bundle logs a click", async () => {
    const project = userProject(release, ROOT);
    const build = await project.node(["node_modules/vite/bin/vite.js", "build", "examples/browser"]).done;
    expect(build.code, build.stderr).toBe(0);
    const assets = "examples/browser/dist/assets";
    const bundle = readdirSync(project.path(assets)).find((name) => /^index.*\.js$/.test(name));
    const { stdout, code } = await project.run(`
      const button = new EventTarget();
      globalThis.document = {
        querySelector: () => button,
        createElement: () => ({ relList: { supports: () => true } }),
      };
      await import("./${assets}/${bundle}");
      button.dispatchEvent(new Event("click"));`);
    expect([code, stdout]).toEqual([0, expect.stringMatching(/cart restored[\s\S]*added/)]);
  });
}
