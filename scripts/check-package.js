// Checks the package as users get it: packed, and from a git URL, each installed outside the checkout.
import { deepEqual, equal } from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const root = process.cwd();
const scratch = mkdtempSync(join(tmpdir(), "patchlog-package-"));
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });

const PROGRAM = `
  library.getLog("lib.early").info("hello", { n: 1 });
  patchlog.appender("out", patchlog.toConsole({ format: "{log} {msg} {fields}" })).connect("{app,lib}.*");
  patchlog.flushLogCache();`;

const FILES = {
  "package.json": '{ "private": true }',
  "esm.mjs": `import * as patchlog from "patchlog"; import * as library from "patchlog/log";${PROGRAM}`,
  "cjs.cjs": `const patchlog = require("patchlog"), library = require("patchlog/log");${PROGRAM}`,
};

function tryInstalling(name, specifier) {
  const app = join(scratch, name);
  mkdirSync(app);
  for (const [file, text] of Object.entries(FILES)) writeFileSync(join(app, file), text);
  run(app, "npm", "install", "--no-audit", "--no-fund", specifier);
  for (const file of ["esm.mjs", "cjs.cjs"]) equal(run(app, process.execPath, file), "lib.early hello n=1\n");

  writeFileSync(
    join(app, "log.yaml"),
    "appenders: { out: { type: console } }\nrules: { logs: app.*, connect: out }",
  );
  equal(run(app, "npx", "--no", "--", "patchlog", "check", "log.yaml"), "log.yaml is valid.\n");
  deepEqual(
    readdirSync(join(app, "node_modules")).filter((name) => !name.startsWith(".")),
    ["patchlog"],
  );

  // With no types but patchlog's own installed, and those checked too.
  for (const file of ["typed.mts", "typed.cts"])
    writeFileSync(join(app, file), `export { vite } from "patchlog/plugin"; ${FILES["esm.mjs"]}`);
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  const flags = ["--strict", "--noEmit", "--module", "node16", "--lib", "es2022"];
  console.log(run(app, process.execPath, tsc, ...flags, "typed.mts", "typed.cts"));
  console.log(`Installed from ${name}: runs as ESM and CJS, with types and the command.`);
}

/** A repository of the files as they are now, committed or not. */
function createRepository() {
  const repository = join(scratch, "repository");
  const files = run(root, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files.filter(existsSync)) cpSync(file, join(repository, file));
  const git = (...args) => run(repository, "git", "-c", "user.name=check", "-c", "user.email=", ...args);
  git("init", "--quiet");
  git("add", "--all");
  git("commit", "--quiet", "--message", "Check the package");
  return repository;
}

try {
  const packed = run(root, "npm", "pack", "--silent", "--pack-destination", scratch)
    .trim()
    .split("\n")
    .at(-1);
  const tarball = join(scratch, packed);
  console.log(run(root, "npx", "--no", "--", "publint", "run", "--strict", tarball));
  console.log(run(root, "npx", "--no", "--", "attw", "--format", "table-flipped", tarball));
  tryInstalling("tarball", tarball);
  tryInstalling("git", `git+${pathToFileURL(createRepository())}`);
} catch (error) {
  console.error(error.stdout ?? "");
  throw error;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
