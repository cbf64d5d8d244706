// `patchlog/plugin`: call sites, guards and stripping at build time.
import { extname, resolve } from "node:path";
import type { UnpluginBuildContext, UnpluginOptions } from "unplugin";
import { isComponent } from "./components.js";
import { checkImports } from "./imports.js";
import { transformModule } from "./module.js";
import { buildTime, checkPluginOptions, type PluginOptions } from "./options.js";
import { loadPeers, type Peers } from "./peers.js";

export type { PluginOptions };

const NAME = "patchlog";

const FILTER = {
  id: {
    include: /\.([cm]?[jt]sx?|vue|svelte)(\?.*)?$/,
    exclude: [/[/\\]node_modules[/\\]/, /^\0/, /[?&]raw\b/, /[?&](vue|svelte)&type=(?!script|template)/],
  },
};

const pathOf = (id: string): string => id.replace(/\?.*$/, "");

const listsPatchlog = (plugins: unknown): boolean =>
  [plugins].flat(Infinity).some((plugin) => (plugin as { name?: unknown } | null)?.name === NAME);

/**
 * The plugin reads each module before all others do, as it was written. It adds a late plugin, which reads what
 * only others can turn into JavaScript: the templates of components, and files with syntax such as Flow's.
 */
function createHooks(peers: Peers, options: PluginOptions | undefined): UnpluginOptions {
  const settings = checkPluginOptions(options);
  const stamp = (): string | undefined => (settings.stamp ? buildTime() : undefined);
  let built = stamp();
  let bundlerRoot: string | undefined;
  let loaders: Record<string, string> | undefined;
  const rootFolder = (): string => resolve(settings.root ?? bundlerRoot ?? ".");
  const pluginsOf = (hooks: UnpluginOptions) => peers.unplugin.createUnplugin(() => ({ ...hooks }));
  const unparsed = new Set<string>();

  const rewrite = (context: UnpluginBuildContext, code: string, id: string, isLate: boolean) => {
    const path = pathOf(id);
    const query = id.slice(path.length);
    const markup = isComponent(path) && !isLate && !/[?&]lang\./.test(query);
    // A component's compiler may give no source map, and its scripts have their sites by then.
    const sites = settings.sites && (markup || !isComponent(path));
    const job = { code, path, query, markup, root: rootFolder(), built };
    return transformModule(peers, { ...settings, sites }, context, job);
  };

  const late = pluginsOf({
    name: `${NAME}:late`,
    enforce: "post",
    transform: {
      filter: FILTER,
      handler(code, id) {
        return unparsed.has(id) || isComponent(pathOf(id)) ? rewrite(this, code, id, true) : undefined;
      },
    },
  });
  const withLate = <T extends { plugins?: unknown }>(input: T): T => ({
    ...input,
    plugins: [input.plugins, late.rollup(undefined)],
  });

  const early: UnpluginOptions = {
    name: NAME,
    enforce: "pre",
    transform: {
      filter: FILTER,
      async handler(code, id) {
        try {
          const result = await rewrite(this, code, id, false);
          unparsed.delete(id);
          return result;
        } catch (error) {
          if (!(error instanceof SyntaxError)) throw error;
          unparsed.add(id);
          // esbuild lets only one plugin change a file, so it has no late one.
          if (options?.strip && this.getNativeBuildContext?.().framework === "esbuild")
            this.warn(`${error.message}. Its log calls are not stripped.`);
          return undefined;
        }
      },
    },
    rollup: { options: withLate },
    vite: { options: withLate },
  };

  return {
    ...early,
    buildStart() {
      built = stamp();
      checkImports(settings, rootFolder());
    },
    vite: {
      ...early.vite,
      // Workers are bundled with plugins of their own.
      config(config) {
        const own: unknown = config.worker?.plugins;
        const isListed = (): boolean => listsPatchlog(typeof own === "function" ? own() : own);
        return { worker: { plugins: () => (isListed() ? [] : [pluginsOf(early).vite(undefined)]) } };
      },
      configResolved(config) {
        bundlerRoot = config.root;
      },
    },
    webpack(compiler) {
      bundlerRoot = compiler.context;
      late.webpack(undefined).apply(compiler);
    },
    esbuild: {
      config(config) {
        bundlerRoot = config.absWorkingDir;
        loaders = config.loader;
      },
      // The build's own choice, as for JSX in .js files.
      loader: (_, id) => (loaders?.[extname(id)] ?? extname(id).replace(/^\.[cm]?/, "")) as "js",
      // A component must reach the plugin that compiles it.
      onLoadFilter: /\.[cm]?[jt]sx?$/,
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
