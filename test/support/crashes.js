// For the tests of mapped buffers and rings.
import { closeSync, cpSync, openSync, renameSync, rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { RingReader } from "../../src/appenders/ring/reader.ts";
import { patchlog } from "./cli.js";
import { allLines, hiddenFiles, programWith } from "./files.js";
import { createProject, launch, ROOT } from "./project.js";

export const DIE = 'process.kill(process.pid, "SIGKILL");';
export const mapped = (more = "") =>
  programWith(`toFile("app.log", { format: "json", buffer: { mapped: true, ms: 1e6 }, ${more} })`);
export const count = (n, prefix = "") => `for (let n = 0; n < ${n}; n++) log.info("${prefix}" + n);`;
export const messages = (project) =>
  allLines(project.dir).flatMap((line) => (line ? JSON.parse(line).msg : []));
export const bufferIn = (project) =>
  project.path(hiddenFiles(project.dir).find((name) => name.includes("-buffer-")));
export const recoverIn = (project) => patchlog(project, ["recover", "app.log"]).done;
export const ring = (size = '"64KiB"') =>
  `import { toRingFile } from "patchlog"; ${programWith(`toRingFile("app.ring", { size: ${size} })`)}`;

/** Source text that waits until a condition holds. */
export const waitUntil = (condition) =>
  `while (!(${condition})) await new Promise((done) => setTimeout(done, 20));`;

/** Source text after which each write to a file fails, as on a full disk, until `isFull` is set to false. */
export const FULL_DISK = `let isFull = true; {
  const { writeSync } = fs;
  fs.writeSync = (fd, ...rest) => {
    if (isFull && fd > 2) throw Object.assign(new Error("ENOSPC: no space left on device, write"), { code: "ENOSPC" });
    return writeSync(fd, ...rest);
  };
  (await import("node:module")).syncBuiltinESMExports(); }`;

/** Starts a program that permissions hold for, even as root. */
export function startUnprivileged(project, source) {
  const node = [process.execPath, project.write("unprivileged.mjs", source)];
  const [command, ...args] =
    process.getuid() === 0 ? ["setpriv", "--bounding-set=-dac_override", ...node] : node;
  return launch(command, args, { cwd: project.dir });
}

/** Renames the hidden files as if another maker had left them. It has a `space`, an `id` and a time when it `started`. */
export function disguiseHolds(project, changes) {
  for (const name of hiddenFiles(project.dir)) {
    const [, before, space, id, started, after] = /^(.*)-(\w+)-(\d+)-(\d+)-(\w+)$/.exec(name);
    const maker = Object.values({ space, id, started, ...changes });
    renameSync(project.path(name), project.path([before, ...maker, after].join("-")));
  }
}

/** Makes it look as if nobody had touched the hidden files for a long time. */
export function endLeases(dir) {
  for (const name of hiddenFiles(dir)) utimesSync(join(dir, name), 1, 1);
}

/** A project in which patchlog is installed without koffi. */
export function withoutKoffi() {
  const project = createProject();
  rmSync(project.path("node_modules/patchlog"));
  for (const name of ["dist", "package.json"])
    cpSync(join(ROOT, name), project.path("node_modules/patchlog", name), { recursive: true });
  return project;
}

/** The entries of a ring, oldest first, each with its newline. */
export function entriesInRing(path, windowBytes) {
  const fd = openSync(path, "r");
  try {
    const ring = new RingReader(fd, windowBytes);
    const textOf = (frame) => String(ring.entryOf(frame));
    return ring.runs().flatMap(({ at, end }) => Array.from(ring.frames(at, end), textOf));
  } finally {
    closeSync(fd);
  }
}
