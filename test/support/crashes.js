// For the tests of mapped buffers and rings.
import { closeSync, cpSync, openSync, rmSync } from "node:fs";
import { join } from "node:path";
import { RingReader } from "../../src/appenders/ring/reader.ts";
import { createProject, ROOT } from "./project.js";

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
