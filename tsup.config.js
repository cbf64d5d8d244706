import { defineConfig } from "tsup";
import { portableDependencies, writeNotices } from "./scripts/bundling.js";

const shared = {
  format: ["esm", "cjs"],
  target: "es2022",
  // Each entry is one file: a second file to load costs more at start-up than the bytes it would save.
  splitting: false,
  removeNodeProtocol: false,
  silent: true,
  esbuildPlugins: [portableDependencies],
};

export default defineConfig([
  {
    ...shared,
    entry: { index: "src/index.ts", log: "src/log/index.ts" },
    dts: true,
    define: { "process.env.NODE_ENV": '"production"' },
    onSuccess: writeNotices,
  },
]);
