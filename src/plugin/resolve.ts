import { dirname } from "node:path";
import type { UnpluginBuildContext } from "unplugin";

interface RollupContext {
  resolve?(specifier: string, importer: string): Promise<{ id: string } | null>;
}

/** Asks the bundler which file an import leads to. One that it cannot find is left to it to report. */
export async function resolveImport(
  context: UnpluginBuildContext,
  specifier: string,
  importer: string,
): Promise<string | undefined> {
  const native = context.getNativeBuildContext?.();
  const resolveDir = dirname(importer);
  try {
    if (native?.framework === "esbuild") {
      return (await native.build.resolve(specifier, { importer, resolveDir, kind: "import-statement" })).path;
    }
    if (native?.framework === "webpack") {
      return await native.loaderContext?.getResolve({ dependencyType: "esm" })(resolveDir, specifier);
    }
    return (await (context as RollupContext).resolve?.(specifier, importer))?.id.replace(/\?.*$/, "");
  } catch {
    return undefined;
  }
}
