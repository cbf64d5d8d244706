import { readFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { parseLines, ROOT } from "./project.js";

/** The samples under a heading of a page in `docs`, as they are written. */
export function samplesUnder(page, heading) {
  const sections = readFileSync(join(ROOT, "docs", page), "utf8").split(/^## /m);
  const section = sections.find((text) => text.startsWith(`${heading}\n`));
  return [...section.matchAll(/^```.+\n([\s\S]*?)^```$/gm)].map(([, code]) => code);
}

export const withoutTypes = (code) => transformSync(code, { loader: "ts" }).code;

/** Runs `code` with a recipe's exports as `recipe`, and gives the entries of all levels. */
export async function runRecipe(project, heading, code, options) {
  project.write("recipe.mjs", withoutTypes(samplesUnder("recipes.md", heading)[0]));
  const result = await project.run(
    `import * as P from "patchlog";
    P.appender("out", P.toConsole({ format: "json" }), { level: "trace" }).connect("*"); P.flushLogCache();
    const recipe = await import("./recipe.mjs"); ${code}`,
    options,
  );
  if (result.stderr || result.code !== 0) throw new Error(`exit ${result.code}: ${result.stderr}`);
  return parseLines(result.stdout);
}
