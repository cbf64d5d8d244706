// What a reader needs to know of a file that patchlog rotates while it is read.
import { closeSync, fstatSync, openSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { sleep } from "../../appenders/descriptor.js";
import { listArchives, liveFileOf } from "../../appenders/file/archives.js";
import { inodeAt } from "../../appenders/file/open-file.js";
import { attempt, codeOf } from "../../values/thrown.js";

/** Between a rename and the writer's next step there is no live file. */
const VACANT_MS = 250;

const withoutGz = (path: string): string => path.replace(/\.gz$/, "");

/** One spelling for a file, which need not exist. An archive has the same before and after it is compressed. */
export function canonical(path: string): string {
  const real =
    attempt(() => realpathSync(path)) ??
    join(attempt(() => realpathSync(dirname(path))) ?? dirname(path), basename(path));
  return liveFileOf(real) ? withoutGz(real) : real;
}

/** Opens an archive in the form that it has now. The compressed one is there before the other goes. */
export function openArchive(path: string): number {
  try {
    return openSync(path, "r");
  } catch (error) {
    const fd = codeOf(error) === "ENOENT" ? attempt(() => openSync(`${path}.gz`, "r")) : undefined;
    if (fd === undefined) throw error;
    return fd;
  }
}

/** Canonical paths, oldest first. One listing can miss both forms of an archive that is being compressed. */
function archivesOf(path: string): string[] {
  const list = (): string[] =>
    attempt(() => listArchives(canonical(path)).map((archive) => withoutGz(archive.path))) ?? [];
  return [...new Set([...list(), ...list()])].sort();
}

export interface LiveFile {
  readonly fd: number;
  /** All the archives that are older than the open file, and no other. */
  readonly archives: readonly string[];
}

/** Opens the file that is at the path, and lists its archives as of the same moment. */
export function openLive(path: string): LiveFile {
  for (;;) {
    const fd = openSync(path, "r");
    const archives = archivesOf(path);
    if (attempt(() => inodeAt(path)) === fstatSync(fd, { bigint: true }).ino) return { fd, archives };
    closeSync(fd);
  }
}

/** Like `openLive`, but waits out a rotation that is under way. */
export function awaitLive(path: string): LiveFile {
  const deadline = performance.now() + VACANT_MS;
  for (;;) {
    try {
      return openLive(path);
    } catch (error) {
      if (codeOf(error) !== "ENOENT" || performance.now() > deadline || archivesOf(path).length === 0)
        throw error;
      sleep(1);
    }
  }
}
