// `patchlog/plugin`: call sites, guards and stripping at build time.
import { readFileSync } from "node:fs";
import { SourceMap, type SourceMapPayload } from "node:module";
import { extname, resolve } from "node:path";
import type { UnpluginBuildContext, UnpluginOptions } from "unplugin";
import { attempt } from "../values/thrown.js";
import { checkImports, isOneOf } from "./imports.js";
import { buildTime, checkPluginOptions, type PluginOptions } from "./options.js";
import { loadPeers, type Peers } from "./peers.js";
import { resolveImport } from "./resolve.js";
import { type Job, transform } from "./transform.js";

export type { PluginOptions };

/** Where positions were before an earlier plugin or loader, such as one for TypeScript, changed the code. */
function earlierPositions(context: UnpluginBuildContext, path: string, code: string): Job["original"] {
  const withoutMark = (text: string | undefined): string | undefined => text?.replace(/^\ufeff/, "");
  if (withoutMark(attempt(() => readFileSync(path, "utf8"))) === withoutMark(code)) return undefined;
  const payload =
    (context as { getCombinedSourcemap?(): unknown }).getCombinedSourcemap?.() ??
    (context.getNativeBuildContext?.() as { inputSourceMap?: unknown } | undefined)?.inputSourceMap;
  const map = attempt(
    () => new SourceMap((typeof payload === "string" ? JSON.parse(payload) : payload) as SourceMapPayload),
  );
  return (position) => {
    const found = map?.findEntry(position.line - 1, position.column - 1);
    return found && "originalLine" in found
      ? { line: found.originalLine + 1, column: found.originalColumn + 1 }
      : position;
  };
}

function createHooks(peers: Peers, options: PluginOptions | undefined): UnpluginOptions {
  const settings = checkPluginOptions(options);
  const stamp = (): string | undefined => (settings.stamp ? buildTime() : undefined);
  let built = stamp();
  let bundlerRoot: string | undefined;
  let loaders: Record<string, string> | undefined;
  const rootFolder = (): string => resolve(settings.root ?? bundlerRoot ?? ".");
  return {
    name: "patchlog",
    enforce: "pre",
    buildStart() {
      built = stamp();
      checkImports(settings, rootFolder());
    },
    transform: {
      filter: {
        id: { include: /\.[cm]?[jt]sx?(\?.*)?$/, exclude: [/[/\\]node_modules[/\\]/, /^\0/, /[?&]raw\b/] },
      },
      async handler(code, id) {
        const path = id.replace(/\?.*$/, "");
        let original: Job["original"] | null = null;
        const locate: Job["original"] = (position) => {
          if (original === null) original = earlierPositions(this, path, code);
          return original?.(position) ?? position;
        };
        const job = { code, path, query: id.slice(path.length), root: rootFolder(), built, original: locate };
        // Bundlers resolve asynchronously, so a first pass finds the few imports that are worth asking about.
        const files = new Map<string, string | undefined>();
        const result = transform(peers, settings, {
          ...job,
          fileOf: (alias) => void files.set(alias, undefined),
        });
        for (const alias of files.keys()) files.set(alias, await resolveImport(this, alias, path));
        if (![...files.values()].some((file) => isOneOf(settings.imports.keys(), job.root, file)))
          return result;
        return transform(peers, settings, { ...job, fileOf: (alias) => files.get(alias) });
      },
    },
    vite: {
      configResolved(config) {
        bundlerRoot = config.root;
      },
    },
    webpack(compiler) {
      bundlerRoot = compiler.context;
    },
    esbuild: {
      config(config) {
        bundlerRoot = config.absWorkingDir;
        loaders = config.loader;
      },
      // The build's own choice, as for JSX in .js files.
      loader: (_, id) => (loaders?.[extname(id)] ?? extname(id).replace(/^\.[cm]?/, "")) as "js",
    },
  };
}

function create(
  bundler: "vite" | "rollup" | "esbuild" | "webpack",
  options: PluginOptions | undefined,
): unknown {
  const peers = loadPeers();
  const hooks = createHooks(peers, options);
  return peers.unplugin.createUnplugin(() => hooks)[bundler](undefined);
}

// The types are spelt out so that they need neither unplugin nor any bundler to be installed.

/** The plugin for Vite. */
export const vite = (options?: PluginOptions) => create("vite", options) as { name: string };

/** The plugin for Rollup. Put it first. */
export const rollup = (options?: PluginOptions) => create("rollup", options) as { name: string };

/** The plugin for esbuild. */
export const esbuild = (options?: PluginOptions) =>
  create("esbuild", options) as { name: string; setup(build: unknown): void };

/** The plugin for webpack. */
export const webpack = (options?: PluginOptions) =>
  create("webpack", options) as { apply(compiler: unknown): void };
