import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { patchlog } from "./support/cli.js";
import { createProject, ROOT, typeCheck } from "./support/project.js";

const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  "bench/README.md",
  ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`),
].filter((page) => page.endsWith(".md"));
const textOf = (page) => readFileSync(join(ROOT, page), "utf8");

const blocks = PAGES.flatMap((page) =>
  [...textOf(page).matchAll(/^```(.+)\n([\s\S]*?)^```$/gm)].map(([, kind, code], index) => ({
    name: `${page.replace(/\W/g, "-")}-${index}`,
    kind,
    code,
  })),
);
const ofKind = (...kinds) => blocks.filter(({ kind }) => kinds.includes(kind));

const PACKAGES = `fastify express hono koa debug pino pino-http pino-pretty winston koffi @opentelemetry/api
  @types/node @types/express @types/debug @types/koa`.split(/\s+/);

function projectWith(files) {
  const project = createProject(files);
  for (const name of PACKAGES) project.link(name);
  return project;
}

test("every sample is of a kind that is checked here, or is no code", () => {
  // The SQL runs in the system test for ClickHouse.
  expect(new Set(blocks.map(({ kind }) => kind))).toEqual(
    new Set(["ts", "ts no-run", "ts system", "yaml", "sh", "sql", "text"]),
  );
});

// A declaration holds for all files that are compiled with it.
test.each([
  ["declares nothing", false],
  ["augments patchlog", true],
])("every sample that %s type-checks", async (_, augments) => {
  const samples = ofKind("ts", "ts no-run").filter(
    ({ code }) => code.includes("declare module") === augments,
  );
  const files = Object.fromEntries(samples.map(({ name, code }) => [`${name}.mts`, code]));
  expect(await typeCheck(projectWith(files), Object.keys(files))).toBe("");
});

test.each(ofKind("ts"))("the sample $name runs", async ({ code }) => {
  const { stderr, code: exitCode } = await projectWith().run(transformSync(code, { loader: "ts" }).code);
  expect([exitCode, stderr.match(/^patchlog: .*/gm)]).toEqual([0, null]);
});

test.each(ofKind("yaml"))(
  "the configuration $name is valid, and explains as the command's page shows",
  async ({ code }) => {
    const project = createProject({ "logging.yaml": code });
    expect(await patchlog(project, ["check", "logging.yaml"]).done).toMatchObject({ stderr: "", code: 0 });
    const { stdout } = await patchlog(project, [
      "explain",
      "logging.yaml",
      "foo.bar.db",
      "foo.bar.baz",
      "other",
    ]).done;
    expect(textOf("docs/command.md")).toContain(`other\n${stdout}\`\`\``);
  },
);

test("every link leads to a file and a heading, and the README links to every page", () => {
  const anchorsOf = (page) =>
    [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\(([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page} ${link}`;
    }),
  );
  expect(broken).toEqual([]);
  expect(PAGES.slice(1).filter((page) => !textOf("README.md").includes(`(${page})`))).toEqual([]);
});
