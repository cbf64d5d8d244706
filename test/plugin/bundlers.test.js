import { cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { promisify } from "node:util";
import * as esbuild from "esbuild";
import { rollup } from "rollup";
import * as vite from "vite";
import { describe, expect, test } from "vitest";
import webpack from "webpack";
import * as plugin from "../../dist/plugin.js";
import { allLines } from "../support/files.js";
import { createProject, parseLines, ROOT } from "../support/project.js";

const FIXTURE = {
  "package.json": '{ "type": "module", "imports": { "#log": "./src/log.ts" } }',
  "src/log.ts": `import { getLog } from "patchlog/log";
export const log = getLog("app.shared");
`,
  "src/view/card.tsx": `import { log } from "#log";
const React = { createElement: (tag: string, props: object) => ({ tag, props }) };
export const Card = <T,>(props: { title: T }) => {
  log.info("rendered é😀", props); log.debug("DEBUG_TEXT");
  return <p title={props.title} />;
};
`,
  "src/plain.js": `import * as library from "patchlog/log";
export function* count(log) {
  log.info("a shadowing parameter");
  library.getLog("app.dev.count").info("DEV_TEXT", { got: yield 1 });
}
`,
  "src/main.ts": `import { appender, flushLogCache, getLog, toConsole } from "patchlog";
import { count } from "./plain.js";
import { Card } from "./view/card.tsx";

interface Erased {
  byTheCompiler: true;
}
appender("out", toConsole({ format: "json" }), { level: "debug" }).connect("*");
flushLogCache();

class Service {
  readonly #log = getLog("app").child("service");
  async run(): Promise<number> {
    this.#log.warn("awaited", { value: await Promise.resolve(7) });
    this.#log.check(false, "checked");
    return this.#log.scope("SCOPE_TEXT", () => 42);
  }
}
function fail(): string {
  getLog("app").trace("off"); return new Error().stack!.split("\\n")[1];
}
new Service().run().then((result) => {
  Card({ title: "t" });
  const counter = count({ info() {} });
  counter.next();
  counter.next(result);
  console.error(fail(), result);
});
`,
  "loader.cjs": `module.exports = function (source, map) {
    const done = this.async();
    const inline = map ? "\\n//# sourceMappingURL=data:application/json;base64," + Buffer.from(JSON.stringify(map)).toString("base64") : "";
    require("esbuild")
      .transform(source + inline, { loader: this.resourcePath.split(".").pop(), sourcemap: true, sourcefile: this.resourcePath })
      .then((result) => done(null, result.code, JSON.parse(result.map)), done);
  };`,
};

const typescript = {
  name: "typescript",
  transform: (code, id) =>
    /\.tsx?$/.test(id) ? esbuild.transform(code, { loader: id.split(".").pop(), sourcemap: true }) : null,
};
const external = ["patchlog", "patchlog/log"];

async function withRollup(project, plugins) {
  const alias = { name: "alias", resolveId: (id) => (id === "#log" ? project.path("src/log.ts") : null) };
  const bundle = await rollup({ input: project.path("src/main.ts"), external, plugins: [...plugins, alias] });
  await bundle.write({ file: project.path("out/main.cjs"), format: "cjs", sourcemap: true });
}

/** Each builds src/main.ts into out/main.cjs, with the plugin if it is given options. */
const BUNDLERS = {
  esbuild: (project, options) =>
    esbuild.build({
      absWorkingDir: project.dir,
      entryPoints: ["src/main.ts"],
      outfile: "out/main.cjs",
      bundle: true,
      platform: "node",
      sourcemap: true,
      external,
      plugins: options ? [plugin.esbuild(options)] : [],
    }),
  rollup: (project, options) =>
    withRollup(project, [plugin.rollup({ ...options, root: project.dir }), typescript]),
  "rollup, after TypeScript": (project, options) =>
    withRollup(project, [typescript, plugin.rollup({ ...options, root: project.dir })]),
  vite: (project, options) =>
    vite.build({
      root: project.dir,
      configFile: false,
      logLevel: "silent",
      oxc: { jsx: { runtime: "classic" } },
      plugins: [plugin.vite(options)],
      build: {
        ssr: "src/main.ts",
        outDir: "out",
        sourcemap: true,
        rollupOptions: { external, output: { format: "cjs", entryFileNames: "main.cjs" } },
      },
    }),
  webpack: (project, options) =>
    new Promise((resolve, reject) => {
      const config = {
        context: project.dir,
        mode: "production",
        target: "node",
        // The minifier would inline the function whose stack is looked at.
        optimization: { minimize: false },
        devtool: "source-map",
        entry: "./src/main.ts",
        output: { path: project.path("out"), filename: "main.cjs" },
        externals: external.map((name) => ({ [name]: `commonjs ${name}` })),
        module: { rules: [{ test: /\.tsx?$/, loader: project.path("loader.cjs") }] },
        // The CommonJS build, as a webpack.config.js would load it.
        plugins: [createRequire(import.meta.url)("../../dist/plugin.cjs").webpack(options)],
      };
      webpack(config, (error, stats) =>
        error || stats.hasErrors() ? reject(error ?? new Error(String(stats))) : resolve(),
      );
    }),
};

async function buildAndRun(bundler, options) {
  const project = createProject(FIXTURE);
  project.link("esbuild");
  await BUNDLERS[bundler](project, options);
  const { stdout, stderr } = await project.node(["--enable-source-maps", "out/main.cjs"]).done;
  const entries = parseLines(stdout).map(({ time, duration, ...rest }) => rest);
  return { entries, stderr, bundle: project.read("out/main.cjs") };
}

const imports = { "./src/log.ts": "log" };
const withoutSites = (entries) => entries.map(({ site, ...rest }) => rest);

describe.each(Object.keys(BUNDLERS))("%s", (bundler) => {
  test("gives the entries of the untransformed code, each with its site, and keeps source maps right", async () => {
    const [plain, built] = await Promise.all([buildAndRun("esbuild"), buildAndRun(bundler, { imports })]);
    expect(withoutSites(built.entries)).toEqual(plain.entries);
    expect(built.entries.map(({ site }) => Object.values(site).join(" "))).toEqual([
      "src/main.ts 14 15 Service.run",
      "src/main.ts 15 15 Service.run",
      "src/main.ts 16 22 Service.run",
      "src/main.ts 16 22 Service.run",
      "src/view/card.tsx 4 7 Card",
      "src/view/card.tsx 4 40 Card",
      "src/plain.js 4 35 count",
    ]);
    expect(built.stderr).toMatch(/src\/main\.ts:20:38\) 42\n$/);
  });

  test("strips calls and their strings", async () => {
    const { entries, bundle, stderr } = await buildAndRun(bundler, {
      imports,
      strip: { below: "info", logs: ["app.dev.*"] },
    });
    expect(entries.map(({ msg }) => msg)).toEqual(["awaited", "checked", "rendered é😀"]);
    expect(bundle).not.toMatch(/_TEXT/);
    expect(stderr).toMatch(/ 42\n$/);
  });
});

describe("a Flow file", () => {
  const files = {
    "main.js": `// @flow
import { getLog } from "patchlog/log";
export function greet(name: ?string) { getLog("app").debug("DEBUG_TEXT"); getLog("app").info(name); }`,
    "flow.cjs": 'module.exports = (code) => code.replace(": ?string", "         ");',
  };
  const strip = { below: "info" };
  const flow = (project) => createRequire(import.meta.url)(project.path("flow.cjs"));
  const BUILDS = {
    async rollup(project, transform = flow(project)) {
      const plugins = [plugin.rollup({ strip }), { name: "flow", transform }];
      const bundle = await rollup({ input: project.path("main.js"), external, plugins, logLevel: "silent" });
      return (await bundle.generate({})).output[0].code;
    },
    async vite(project) {
      const { output } = await vite.build({
        root: project.dir,
        logLevel: "silent",
        plugins: [plugin.vite({ strip }), { name: "flow", enforce: "pre", transform: flow(project) }],
        build: { ssr: "main.js", write: false, rollupOptions: { external } },
      });
      return output[0].code;
    },
    async webpack(project) {
      const stats = await promisify(webpack)({
        context: project.dir,
        mode: "none",
        entry: "./main.js",
        output: { path: project.path("out") },
        externals: { "patchlog/log": "commonjs patchlog/log" },
        module: { rules: [{ test: /\.js$/, loader: project.path("flow.cjs") }] },
        plugins: [plugin.webpack({ strip })],
      });
      expect(stats.compilation.errors).toEqual([]);
      return project.read("out/main.js");
    },
  };

  test.each(Object.keys(BUILDS))("is rewritten in %s once its types are gone", async (bundler) => {
    const code = await BUILDS[bundler](createProject(files));
    expect(code).not.toContain("DEBUG_TEXT");
    expect(code).toMatch(/"line": ?3/);
  });

  test("fails the build if nothing removes its types", async () => {
    await expect(BUILDS.rollup(createProject(files), () => null)).rejects.toThrow(/main\.js:\d/);
  });

  test("is left to the next plugin in esbuild, with a warning that it is not stripped", async () => {
    const project = createProject(files);
    const load = ({ path }) => ({ contents: flow(project)(readFileSync(path, "utf8")) });
    const { warnings } = await esbuild.build({
      entryPoints: [project.path("main.js")],
      write: false,
      logLevel: "silent",
      plugins: [
        plugin.esbuild({ strip }),
        { name: "flow", setup: (build) => build.onLoad({ filter: /js$/ }, load) },
      ],
    });
    expect(warnings).toMatchObject([{ text: expect.stringMatching(/main\.js.*not stripped/s) }]);
  });
});

describe("Vite's worker bundles", () => {
  async function build(worker) {
    const calls = (name) => `import { getLog } from "patchlog/log";
      getLog("app").debug("${name}_DEBUG"); getLog("app").info("${name}_INFO");`;
    const project = createProject({
      "main.js": `import Second from "./second.js?worker"; new Second();
        new Worker(new URL("./first.js", import.meta.url), { type: "module" });`,
      "first.js": `${calls("FIRST")} new Worker(new URL("./nested.js", import.meta.url), { type: "module" });`,
      "second.js": calls("SECOND"),
      "nested.js": calls("NESTED"),
    });
    await vite.build({
      root: project.dir,
      logLevel: "silent",
      plugins: [plugin.vite({ strip: { below: "info" } })],
      worker,
      build: { assetsDir: "", rollupOptions: { input: project.path("main.js") } },
    });
    const code = readdirSync(project.path("dist")).map((name) => project.read(`dist/${name}`));
    return code
      .join()
      .match(/(FIRST|SECOND|NESTED)_\w+/g)
      ?.sort();
  }

  test("are stripped like the rest, beside the workers' other plugins", async () => {
    const rename = { name: "rename", transform: (code) => code.replace("FIRST_INFO", "FIRST_RENAMED") };
    expect(await build()).toEqual(["FIRST_INFO", "NESTED_INFO", "SECOND_INFO"]);
    expect(await build({ plugins: () => [rename] })).toEqual(["FIRST_RENAMED", "NESTED_INFO", "SECOND_INFO"]);
  });

  test("keep the options of a patchlog plugin that is listed for them", async () => {
    expect(await build({ plugins: () => [plugin.vite()] })).toHaveLength(6);
  });
});

test("a missing peer gets an error with the install command", async () => {
  const project = createProject();
  for (const name of ["dist", "package.json"])
    cpSync(`${ROOT}/${name}`, project.path("node_modules/copy", name), { recursive: true });
  project.link("unplugin");
  const { stderr } = await project.run('import { vite } from "copy/plugin"; vite();', {
    env: { NODE_PATH: "" },
  });
  expect(stderr).toContain("npm install --save-dev oxc-parser magic-string");
});

test.each(["esm", "cjs"])(
  "a Node application bundled into one %s file runs without node_modules",
  async (format) => {
    const project = createProject({
      "main.js": `import { getLog, loadConfig, shutdown } from "patchlog";
      (async () => {
        await loadConfig("log.json");
        await loadConfig("log.yaml");
        for (const msg of ["one", "two"]) getLog("app.b").info(msg);
        await shutdown();
      })();`,
    });
    const { outputFiles } = await esbuild.build({
      entryPoints: [project.path("main.js")],
      bundle: true,
      platform: "node",
      format,
      write: false,
    });
    const name = format === "esm" ? "main.mjs" : "main.cjs";
    const elsewhere = createProject({
      [name]: outputFiles[0].text,
      "log.json": "{}",
      "log.yaml": `appenders: { f: { type: file, path: app.log, format: "{msg}", rotate: { size: 4, gzip: true } } }
rules: { logs: "app.{a,b}", connect: f }`,
    });
    rmSync(elsewhere.path("node_modules"), { recursive: true });
    expect(await elsewhere.node([name]).done).toMatchObject({ stderr: "", code: 0 });
    expect(allLines(elsewhere.dir)).toEqual(["one", "two"]);
  },
);
