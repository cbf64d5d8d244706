import { defineConfig } from "tsup";
import {
  droppableConstants,
  lazyParsers,
  outerEcsOnly,
  portableDependencies,
  writeNotices,
} from "./scripts/bundling.js";

const shared = {
  format: ["esm", "cjs"],
  target: "es2022",
  splitting: false,
  removeNodeProtocol: false,
  silent: true,
  // Inlines constants, which a later bundler no longer can. Names and line breaks stay, so stacks need no source maps.
  minifySyntax: true,
  esbuildPlugins: [portableDependencies, lazyParsers, droppableConstants],
  define: { "process.env.NODE_ENV": '"production"' },
  esbuildOptions(options, { format }) {
    options.supported = {
      // CommonJS loaders such as Jest's cannot run import().
      "dynamic-import": format !== "cjs",
      // As literals, these would have their Unicode tables built while the file is parsed.
      "regexp-unicode-property-escapes": false,
    };
  },
};

/** One file each: a second file to load costs more at start-up than the bytes it would save. */
const FOR_NODE = { index: "src/index.ts", plugin: "src/plugin/index.ts" };
/** These meet in one bundle, which should hold what they have in common once. */
const PORTABLE = { browser: "src/browser.ts", log: "src/log/index.ts", http: "src/http/index.ts" };
const portable = { ...shared, entry: PORTABLE, esbuildPlugins: [...shared.esbuildPlugins, outerEcsOnly] };

export default defineConfig([
  {
    ...shared,
    entry: FOR_NODE,
    // In one go, so that all entries share their types. They take most of the time, and running the code needs none.
    dts: !process.env.SKIP_TYPES && { entry: { ...FOR_NODE, ...PORTABLE } },
    // Gives the CommonJS plugin its import.meta.url.
    shims: true,
    onSuccess: writeNotices,
  },
  { ...portable, format: "esm", splitting: true },
  // esbuild cannot split CommonJS.
  { ...portable, format: "cjs", shims: true },
  { ...shared, entry: { cli: "src/cli/main.ts" }, format: "esm" },
  {
    ...shared,
    entry: ["src/config/parsers/yaml-parser.ts", "src/config/parsers/json-parser.ts"],
    // Picks the parsers' ES module builds, which need nothing of Node.
    platform: "browser",
    // These are all others' code, and a tenth of the package. Names stay, and lines are kept short.
    minifyWhitespace: true,
    esbuildOptions(options, context) {
      shared.esbuildOptions(options, context);
      options.lineLimit = 120;
    },
  },
]);
