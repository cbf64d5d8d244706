import { defineConfig } from "tsup";
import { lazyParsers, portableDependencies, writeNotices } from "./scripts/bundling.js";

const shared = {
  format: ["esm", "cjs"],
  target: "es2022",
  // Each entry is one file: a second file to load costs more at start-up than the bytes it would save.
  splitting: false,
  removeNodeProtocol: false,
  silent: true,
  sourcemap: true,
  // Inlines constants, which a later bundler no longer can. Names and line breaks stay.
  minifySyntax: true,
  esbuildPlugins: [portableDependencies, lazyParsers],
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

export default defineConfig([
  {
    ...shared,
    entry: {
      index: "src/index.ts",
      browser: "src/browser.ts",
      log: "src/log/index.ts",
      http: "src/http/index.ts",
      plugin: "src/plugin/index.ts",
    },
    // Types take most of the time of a build, and running the code needs none.
    dts: !process.env.SKIP_TYPES,
    // Gives the CommonJS plugin its import.meta.url.
    shims: true,
    onSuccess: writeNotices,
  },
  { ...shared, entry: { cli: "src/cli/main.ts" }, format: "esm" },
  {
    ...shared,
    entry: ["src/config/parsers/yaml-parser.ts", "src/config/parsers/json-parser.ts"],
    // Picks the parsers' ES module builds, which need nothing of Node.
    platform: "browser",
  },
]);
