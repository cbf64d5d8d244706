// micromatch and immer are compiled into dist/, so that patchlog starts as one file and bundles anywhere.
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** All that micromatch uses of Node's modules, for the functions that patchlog calls. */
const STAND_INS = {
  path: 'exports.sep = "/";',
  util: "exports.inspect = String;",
};

/** An esbuild plugin that frees micromatch of Node's modules and globals. */
export const portableDependencies = {
  name: "portable-dependencies",
  setup(build) {
    build.onLoad({ filter: /node_modules.(micromatch|picomatch|fill-range).*\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8")
        .replace(
          /require\('(path|util)'\)/g,
          (_, name) => `((exports) => { ${STAND_INS[name]} return exports; })({})`,
        )
        .replace(/\bprocess\.platform\b/g, '"linux"')
        .replace(/\bprocess\.version\b/g, '"v20.0.0"'),
    }));
  },
};

function collect(name, from, notices) {
  const manifest = createRequire(from).resolve(`${name}/package.json`);
  const { version, dependencies = {} } = JSON.parse(readFileSync(manifest, "utf8"));
  notices.set(`${name} ${version}`, readFileSync(join(dirname(manifest), "LICENSE"), "utf8").trim());
  for (const dependency of Object.keys(dependencies)) collect(dependency, manifest, notices);
}

/** Ships the licences of what is compiled in. */
export async function writeNotices() {
  const notices = new Map();
  for (const name of ["micromatch", "immer"]) collect(name, import.meta.url, notices);
  const sections = [...notices].map(([title, text]) => `${title}\n\n${text}\n`);
  writeFileSync("dist/THIRD-PARTY-LICENSES.txt", sections.join(`\n${"-".repeat(80)}\n\n`));
}
