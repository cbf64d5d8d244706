// A disk that fills and frees, and the way to start a process on it.
import { spawnSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { launch } from "../../support/project.js";

const CONTAINER = ["unshare", "--pid", "--fork", "--kill-child", "--mount-proc"];

/** Whether this user may have namespaces, which a container around the tests may forbid. */
export const hasNamespaces = () =>
  spawnSync("unshare", ["-Urm", ...CONTAINER, "mount", "-t", "tmpfs", "tmpfs", "/tmp"]).status === 0;

/**
 * A real file system at `disk` in the project. It is mounted in a namespace of its own, and so goes with the test.
 * `dir` leads there from outside.
 */
export async function smallDisk(project, size) {
  mkdirSync(project.path("disk"));
  const script = `mount -t tmpfs -o size=${size} tmpfs disk && echo mounted && exec cat`;
  const holder = launch("unshare", ["-Urm", "sh", "-c", script], { cwd: project.dir });
  await holder.until("mounted");
  const dir = `/proc/${holder.child.pid}/root${project.path("disk")}`;
  const enter = [`--target=${holder.child.pid}`, "--user", "--mount", "--preserve-credentials", "--wd"];
  return {
    dir,
    fill() {
      try {
        writeFileSync(`${dir}/filler`, Buffer.alloc(size), { flag: "a" });
      } catch (error) {
        if (error.code !== "ENOSPC") throw error;
      }
    },
    free: () => rmSync(`${dir}/filler`, { force: true }),
    /** In a container, a shell is the first process, as that one cannot kill itself. */
    node(args, { inContainer = false } = {}) {
      const around = inContainer ? [...CONTAINER, "sh", "-c", '"$@"; exit $?', "sh"] : [];
      return launch("nsenter", [...enter, ...around, process.execPath, ...args]);
    },
  };
}

/** Stands in where there are no namespaces: a limit of 0 on the size of files fails each write. */
export function limitedDisk(project) {
  mkdirSync(project.path("disk"));
  const children = new Set();
  let limit = "--fsize=unlimited:";
  const setLimit = (bytes) => {
    limit = `--fsize=${bytes}:`;
    for (const { pid } of children) spawnSync("prlimit", [`--pid=${pid}`, limit]);
  };
  return {
    dir: project.path("disk"),
    fill: () => setLimit(0),
    free: () => setLimit("unlimited"),
    node(args) {
      const started = launch("prlimit", [limit, process.execPath, ...args], { cwd: project.dir });
      children.add(started.child.on("exit", () => children.delete(started.child)));
      return started;
    },
  };
}
