// Fails if the package, or a bundle that users would make of it, is over its budget. Bundles are minified and gzipped.
import { execSync } from "node:child_process";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const APPLICATION = `
  import { appender, flushLogCache, getLog, manipulateLogs, toConsole } from "patchlog";
  getLog("foo.bar.db").info("connected", { pool: 4 });
  appender("display", toConsole());
  manipulateLogs("foo.bar.*").connectAppender("display");
  manipulateLogs("foo.bar.baz").disconnectAppender("display");
  flushLogCache();`;

/** What the application does not use, each with a text that only its code has. */
const UNUSED = {
  "the YAML parser": "BAD_ALIAS",
  syslog: "toSyslog()",
  "the ring": "toRingFile()",
  redaction: "PRIVATE KEY",
};

async function bundle(contents, platform) {
  const stdin = { contents, resolveDir: process.cwd() };
  const { outputFiles } = await build({
    stdin,
    bundle: true,
    minify: true,
    format: "esm",
    platform,
    write: false,
  });
  return outputFiles[0].text;
}

const zipped = (text) => gzipSync(text, { level: 9 }).length;

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

const forNode = await bundle(APPLICATION, "node");
const whole = await bundle('export * from "patchlog";', "node");
const [{ unpackedSize }] = JSON.parse(
  execSync("npm pack --dry-run --json --ignore-scripts", { encoding: "utf8" }).match(/^\[.*/ms)[0],
);

for (const [name, size, limit] of [
  ["patchlog/log", zipped(await bundle('export * from "patchlog/log";', "browser")), 10_000],
  ["patchlog in a browser", zipped(await bundle(APPLICATION, "browser")), 55_000],
  ["patchlog on Node, to the console", zipped(forNode), 75_000],
  ["the package, unpacked", unpackedSize, 3_500_000],
]) {
  console.log(`${name}: ${size} of ${limit} bytes`);
  if (size > limit) fail(`${name} is over its budget.`);
}
for (const [name, text] of Object.entries(UNUSED)) {
  if (!whole.includes(text)) fail(`${JSON.stringify(text)} no longer marks ${name}.`);
  if (forNode.includes(text)) fail(`The bundle for Node holds ${name}.`);
}
