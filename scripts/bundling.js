// Dependencies are compiled into dist/, so that patchlog starts as one file and bundles anywhere.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import MagicString from "magic-string";
import { parseSync } from "oxc-parser";

/** What micromatch and its dependencies import, but do not call when they expand braces. */
const UNUSED_BY_BRACES = /^(util|picomatch(\/.*)?|to-regex-range|\.\/lib\/compile)$/;

/**
 * An esbuild plugin that cuts micromatch down to its brace expansion, the part that patchlog calls, by
 * resolving the rest to an empty module. That leaves out all that makes regular expressions, and with it
 * all use of Node's modules and globals. `check:size` bundles for a browser, and so fails if any comes back.
 */
export const portableDependencies = {
  name: "portable-dependencies",
  setup(build) {
    build.onResolve({ filter: UNUSED_BY_BRACES }, ({ importer }) =>
      /node_modules.(micromatch|braces|fill-range)\b/.test(importer)
        ? { path: "unused", namespace: "empty" }
        : undefined,
    );
    build.onLoad({ filter: /^unused$/, namespace: "empty" }, () => ({ contents: "module.exports = {};" }));
    // Its functions are assigned to one object, so no bundler drops those that are never called.
    build.onLoad({ filter: /node_modules.micromatch.index\.js$/ }, ({ path }) => {
      const source = readFileSync(path, "utf8");
      const statements = parseSync(path, source).program.body.map(({ start, end }) =>
        source.slice(start, end),
      );
      return { contents: statements.filter((text) => !/^micromatch\.(?!braces )/.test(text)).join("\n") };
    });
  },
};

/** An esbuild plugin that leaves the configuration parsers in files of their own, loaded when needed. */
export const lazyParsers = {
  name: "lazy-parsers",
  setup(build) {
    const extension = build.initialOptions.format === "cjs" ? "cjs" : "js";
    build.onResolve({ filter: /^\.\.\/parsers\/\w+-parser\.js$/ }, ({ path }) => ({
      path: `./${basename(path, ".js")}.${extension}`,
      external: true,
    }));
  },
};

const DROPPABLE = /src.(?:modifiers.redact.*|config.node-types|integrations.pino.index|reading.levels)\.ts$/;

/**
 * An esbuild plugin that marks the constants of these files as free of effects. A bundler cannot tell that of an
 * expression which is put together from parts, and would keep them all where their feature is never used.
 */
export const droppableConstants = {
  name: "droppable-constants",
  setup(build) {
    build.onLoad({ filter: DROPPABLE }, ({ path }) => {
      const source = readFileSync(path, "utf8");
      const text = new MagicString(source);
      const values = parseSync(path, source)
        .program.body.flatMap((statement) => (statement.declaration ?? statement).declarations ?? [])
        .map(({ init }) => init);
      for (const { type, start, end } of values)
        if (!/Function|^Literal/.test(type))
          text.appendRight(start, "/* @__PURE__ */ (function () { return (").appendLeft(end, "); })()");
      return { contents: text.toString(), loader: "ts" };
    });
  },
};

/** An esbuild plugin that leaves out the finer points of ECS, which would take over 1 KB of every browser's bundle. */
export const outerEcsOnly = {
  name: "outer-ecs-only",
  setup(build) {
    build.onLoad({ filter: /ecs-details\.ts$/ }, () => ({
      contents: "export const INNER_OBJECTS = {}, ADDRESS = /./, standsForObject = () => false;",
    }));
  },
};

function collect(name, from, notices) {
  const manifest = createRequire(from).resolve(`${name}/package.json`);
  const { version, dependencies = {} } = JSON.parse(readFileSync(manifest, "utf8"));
  const licence = readdirSync(dirname(manifest)).find((file) => file.startsWith("LICENSE"));
  notices.set(`${name} ${version}`, readFileSync(join(dirname(manifest), licence), "utf8").trim());
  for (const dependency of Object.keys(dependencies)) collect(dependency, manifest, notices);
}

/** Ships the licences of what is compiled in. */
export async function writeNotices() {
  const notices = new Map();
  for (const name of ["micromatch", "immer", "yaml", "jsonc-parser"]) collect(name, import.meta.url, notices);
  const sections = [...notices].map(([title, text]) => `${title}\n\n${text}\n`);
  writeFileSync("dist/THIRD-PARTY-LICENSES.txt", sections.join(`\n${"-".repeat(80)}\n\n`));
}
