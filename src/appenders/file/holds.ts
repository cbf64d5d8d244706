// Hidden files that a writer holds for as long as it runs: its buffer, or its claim on a ring. They are named
// like markers. One that is also locked shows at once that its maker has died, even from another container.

import { closeSync, constants, openSync, renameSync, unlinkSync } from "node:fs";
import { idleInterval } from "../../process/exit.js";
import { attempt, codeOf } from "../../values/thrown.js";
import { sleep } from "../descriptor.js";
import { hasOwnId, lookUp, type Maker } from "./maker.js";
import { hasLocks, lockFile, unlockFile } from "./mapping.js";
import { isLeased, listMarkers, markerPath, RENEW_MS, touch, touchedAt } from "./markers.js";

type Purpose = "buffer" | "ring";

const LOCKED = "locked";
/** Another process that is looking at a file can be in the way for a moment. */
const TRIES = 10;

function lockPatiently(fd: number): boolean | undefined {
  for (let tries = 1; ; tries++) {
    const locked = lockFile(fd, "exclusive");
    if (locked !== false || tries === TRIES) return locked;
    sleep(1);
  }
}

export class Hold {
  readonly fd: number;
  readonly path: string;
  readonly #stopRenewing: () => void;
  #released = false;

  /**
   * Makes a new file beside `log`. Its first name already says that it is locked, so that a kill at any step leaves
   * nothing that looks alive. If another writer therefore clears it away before it is, it is made again.
   */
  static create(log: string, purpose: Purpose): Hold {
    for (let tries = 1; ; tries++) {
      const first = markerPath(log, purpose, hasLocks() ? LOCKED : "");
      const fd = openSync(first, "wx+", 0o600);
      try {
        return new Hold(log, purpose, first, fd, lockPatiently(fd));
      } catch (error) {
        attempt(() => unlinkSync(first));
        if (codeOf(error) !== "ENOENT" || tries === TRIES) throw error;
      }
    }
  }

  /** Takes over the file of a dead writer. Of two that try that, one throws ENOENT. */
  static takeOver(log: string, purpose: Purpose, path: string): Hold {
    const fd = openSync(path, constants.O_RDWR | constants.O_NOFOLLOW);
    // The mapping of a terminated worker keeps its lock, so only the new name decides.
    return new Hold(log, purpose, path, fd, lockPatiently(fd));
  }

  /** Whoever gives the file its last name has it. Closes `fd` if that fails. */
  private constructor(log: string, purpose: Purpose, from: string, fd: number, isLocked = false) {
    this.fd = fd;
    this.path = markerPath(log, purpose, isLocked ? LOCKED : "");
    try {
      // Under its new name, it must never look as if its lease were over.
      touch(from);
      renameSync(from, this.path);
    } catch (error) {
      closeSync(fd);
      throw error;
    }
    this.#stopRenewing = idleInterval(() => touch(this.path), RENEW_MS);
  }

  release(): void {
    this.#end(() => unlinkSync(this.path));
  }

  /** Leaves a file that was taken over as it was found, so that it does not pass for that of a live writer. */
  giveBack(path: string, time: number): void {
    this.#end(() => {
      renameSync(this.path, path);
      touch(path, time);
    });
  }

  #end(dispose: () => void): void {
    if (this.#released) return;
    this.#released = true;
    this.#stopRenewing();
    attempt(dispose);
    unlockFile(this.fd);
    attempt(() => closeSync(this.fd));
  }
}

/** Whether somebody has the lock on a file, or nothing if that cannot be told. */
function isLocked(path: string): boolean | undefined {
  const fd = attempt(() => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOFOLLOW));
  if (fd === undefined) return undefined;
  // Shared, so that two who look at the same time do not take each other for its writer.
  const got = lockFile(fd, "shared");
  closeSync(fd);
  return got === undefined ? undefined : !got;
}

export interface FoundHold {
  readonly path: string;
  readonly maker: Maker;
  /** `unsure` has touched the file within the last minute, and nothing else tells whether it lives. */
  readonly state: "running" | "unsure" | "dead";
}

const isOlderThanProcess = (path: string): boolean =>
  touchedAt(path) < Math.min(performance.timeOrigin, Date.now() - process.uptime() * 1000);

/** Goes by the best evidence that there is: a thread's start time, a lock, a pid, and last the time of the file. */
function stateOf(
  path: string,
  purpose: Purpose,
  maker: Maker,
  locked: boolean | undefined,
): FoundHold["state"] {
  const seen = lookUp(maker);
  // A terminated worker is dead, though its mapping keeps the lock.
  if (seen === "dead" && (maker.started || !locked)) return "dead";
  if (locked !== undefined) return locked ? "running" : "dead";
  if (seen === "running") return "running";
  // A restarted container often gets the same pid.
  if (seen === "likely" && hasOwnId(maker) && isOlderThanProcess(path)) return "dead";
  // A buffer loses nothing by waiting, while taking it from a writer that only hangs would double its entries.
  if (seen === "likely" && purpose === "buffer") return "running";
  return isLeased(path) ? "unsure" : "dead";
}

export function findHolds(log: string, purpose: Purpose): FoundHold[] {
  return listMarkers(log)
    .filter((marker) => marker.purpose === purpose)
    .map(({ path, maker, unique }) => {
      const locked = unique.startsWith(LOCKED) ? isLocked(path) : undefined;
      return { path, maker, state: stateOf(path, purpose, maker, locked) };
    });
}
