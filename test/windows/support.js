import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { gunzipSync } from "node:zlib";

assert.equal(process.platform, "win32", "Run these with `npm run test:windows`.");

// With a space and a letter beyond ASCII, as in many a user's folder.
const home = mkdtempSync(join(tmpdir(), "patchlog é "));
const installed = join(home, "node_modules", "patchlog");
for (const name of ["dist", "package.json"])
  cpSync(new URL(`../../${name}`, import.meta.url), join(installed, name), { recursive: true });
after(() => rmSync(home, { recursive: true, force: true, maxRetries: 5 }));

const PRELUDE = `import * as P from "patchlog"; import fs from "node:fs";
  const log = P.getLog("app");
  const use = (output) => { P.appender("out", output).connect("*"); P.flushLogCache(); };
  const count = (from, to) => { for (let n = from; n < to; n++) log.info(String(n)); };
  const die = () => process.kill(process.pid, "SIGKILL");
  const wait = () => { console.log("waiting"); return new Promise((done) => process.stdin.once("data", done)); };
  P.onError(({ message }) => fs.writeSync(2, message + "\\n"));`;

export const linesOf = (text) => text.split("\n").filter(Boolean);
export const numbered = (to, from = 0) => Array.from({ length: to - from }, (_, n) => String(from + n));

/** A folder for one test, whose processes end with it. */
export function folderFor(test) {
  const dir = mkdtempSync(join(home, "test-"));
  let programs = 0;
  function node(args) {
    // The time limit is there to end a hang.
    const child = spawn(process.execPath, args, { cwd: dir, timeout: 120_000 });
    const printed = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"])
      child[name].setEncoding("utf8").on("data", (text) => {
        printed[name] += text;
        child.emit("printed");
      });
    const done = new Promise((resolve) => child.on("close", (code) => resolve({ ...printed, code })));
    test.after(() => child.kill() && done);
    const until = (text) =>
      new Promise((resolve, reject) => {
        const check = () => (printed.stdout + printed.stderr).includes(text) && resolve();
        child.on("printed", check);
        check();
        done.then(() => reject(new Error(`ended without printing ${text}:\n${printed.stderr}`)));
      });
    return { child, done, until, printed };
  }
  const folder = {
    path: (name) => join(dir, name),
    names: () => readdirSync(dir).filter((name) => !name.endsWith(".mjs")),
    write: (name, content) => writeFileSync(join(dir, name), content),
    lines(name) {
      const bytes = readFileSync(join(dir, name));
      return linesOf(String(name.endsWith(".gz") ? gunzipSync(bytes) : bytes));
    },
    start(source) {
      const name = `program-${++programs}.mjs`;
      folder.write(name, `${PRELUDE}\n${source}`);
      return node([name]);
    },
    /** Runs a program that must end well and report nothing. */
    async run(source) {
      const { stdout, stderr, code } = await folder.start(source).done;
      assert.deepEqual({ stderr, code }, { stderr: "", code: 0 });
      return stdout;
    },
    command: (...args) => node([join(installed, "dist", "cli.js"), ...args]),
    async view(...args) {
      const { stdout, stderr, code } = await folder.command("view", "--format", "{msg}", ...args).done;
      assert.deepEqual({ stderr, code }, { stderr: "", code: 0 });
      return linesOf(stdout);
    },
  };
  return folder;
}
