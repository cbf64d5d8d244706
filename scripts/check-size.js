// Fails if a bundle that users would make is over its budget, minified and gzipped.
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const APPLICATION = `
  import { appender, flushLogCache, getLog, manipulateLogs, toConsole } from "patchlog";
  getLog("foo.bar.db").info("connected", { pool: 4 });
  appender("display", toConsole());
  manipulateLogs("foo.bar.*").connectAppender("display");
  manipulateLogs("foo.bar.baz").disconnectAppender("display");
  flushLogCache();`;

const BUDGETS = [
  { name: "patchlog/log", limit: 9000, source: 'export * from "patchlog/log";' },
  { name: "patchlog in a browser", limit: 50_000, source: APPLICATION },
];

for (const { name, limit, source } of BUDGETS) {
  const { outputFiles } = await build({
    stdin: { contents: source, resolveDir: process.cwd() },
    bundle: true,
    minify: true,
    format: "esm",
    platform: "browser",
    write: false,
  });
  const { length } = gzipSync(outputFiles[0].contents, { level: 9 });
  console.log(`${name}: ${length} of ${limit} bytes`);
  if (length > limit) process.exitCode = 1;
}
