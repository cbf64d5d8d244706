// A scratch project that has patchlog installed, for tests with real processes and files.
import { spawn } from "node:child_process";
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

export const linesOf = (text) => (text === "" ? [] : text.replace(/\n$/, "").split("\n"));
export const parseLines = (text) => linesOf(text).map((line) => JSON.parse(line));

const cleanEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(PATCHLOG|FORCE_COLOR|NO_COLOR|NODE_OPTIONS)/.test(name)),
);

/** Starts a process that is killed when the test ends. `done` resolves to what it printed and how it ended. */
export function launch(command, args, { env, read = true, input, ...options } = {}) {
  const child = spawn(command, args, { env: { ...cleanEnv, ...env }, ...options });
  const printed = { stdout: "", stderr: "" };
  const collect = (name) =>
    child[name]?.setEncoding("utf8").on("data", (text) => {
      printed[name] += text;
      child.emit("printed");
    });
  collect("stderr");
  if (read) collect("stdout");
  if (input !== undefined) child.stdin.on("error", () => {}).end(input);
  onTestFinished(() => child.kill("SIGKILL"));
  const done = new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code, signal) => resolve({ ...printed, code, signal }));
  });
  /** Resolves once `text` has been printed on either stream. */
  const until = (text) =>
    new Promise((resolve, reject) => {
      const check = () =>
        (printed.stdout + printed.stderr).includes(text) && resolve(child.off("printed", check));
      child.on("printed", check);
      check();
      done.then(() => reject(new Error(`ended without printing ${text}:\n${printed.stderr}`)), reject);
    });
  return { child, done, until, printed, startReading: () => collect("stdout") };
}

export function createProject(files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "patchlog-test-")));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true, maxRetries: 5 }));
  let programs = 0;
  const project = {
    dir,
    path: (...names) => join(dir, ...names),
    read: (name) => readFileSync(join(dir, name), "utf8"),
    write(name, content) {
      mkdirSync(dirname(join(dir, name)), { recursive: true });
      writeFileSync(join(dir, name), content);
      return join(dir, name);
    },
    /** Makes one of this repository's packages available. */
    link(name, target = join(ROOT, "node_modules", name)) {
      mkdirSync(dirname(join(dir, "node_modules", name)), { recursive: true });
      symlinkSync(target, join(dir, "node_modules", name), "junction");
    },
    node: (args, options) => launch(process.execPath, args, { cwd: dir, ...options }),
    /** Starts an ES module with this source. */
    start: (source, { flags = [], ...options } = {}) =>
      project.node([...flags, project.write(`program-${++programs}.mjs`, source)], options),
    run: (source, options) => project.start(source, options).done,
  };
  project.link("patchlog", ROOT);
  for (const [name, content] of Object.entries(files)) project.write(name, content);
  return project;
}

/** Runs an ES module in a project of its own. */
export const run = (source, options) => createProject().run(source, options);

/** What the compiler says of these files of a project. */
export async function typeCheck(project, files) {
  const flags = ["--strict", "--noEmit", "--skipLibCheck", "--module", "node16", "--target", "es2022"];
  const { stdout, stderr } = await project.node([
    join(ROOT, "node_modules/typescript/bin/tsc"),
    ...flags,
    ...files,
  ]).done;
  return stdout + stderr;
}
