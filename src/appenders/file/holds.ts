// Hidden files that a writer holds for as long as it runs: its buffer, or its claim on a ring. They are named
// like markers. One that is also locked shows at once that its owner has died, even from another container.

import { closeSync, constants, openSync, renameSync, unlinkSync } from "node:fs";
import { idleInterval } from "../../process/exit.js";
import { attempt } from "../../values/thrown.js";
import { lockFile, unlockFile } from "./mapping.js";
import { isLeased, listMarkers, markerPath, RENEW_MS, touch } from "./markers.js";
import { isRunning } from "./owner.js";

type Purpose = "buffer" | "ring";

const LOCKED = "locked";

export class Hold {
  readonly fd: number;
  readonly path: string;
  readonly #stopRenewing: () => void;
  #released = false;

  /** Makes a new file beside `log`, or takes over the one at `from`. Of two that try that, one throws. */
  constructor(log: string, purpose: Purpose, from?: string) {
    const unlocked = markerPath(log, purpose);
    if (from) renameSync(from, unlocked);
    this.fd = openSync(unlocked, from ? constants.O_RDWR | constants.O_NOFOLLOW : "wx+", 0o600);
    // Its name says so only once it is locked.
    this.path = lockFile(this.fd) ? markerPath(log, purpose, LOCKED) : unlocked;
    touch(unlocked);
    renameSync(unlocked, this.path);
    this.#stopRenewing = idleInterval(() => touch(this.path), RENEW_MS);
  }

  /** With `keepAs`, the file stays, under that name. */
  release(keepAs?: string): void {
    if (this.#released) return;
    this.#released = true;
    this.#stopRenewing();
    attempt(() => (keepAs ? renameSync(this.path, keepAs) : unlinkSync(this.path)));
    unlockFile(this.fd);
    attempt(() => closeSync(this.fd));
  }
}

/** Whether somebody has the lock on a file, or nothing if that cannot be told. */
function isLocked(path: string): boolean | undefined {
  const fd = attempt(() => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOFOLLOW));
  if (fd === undefined) return undefined;
  const got = lockFile(fd);
  closeSync(fd);
  return got === undefined ? undefined : !got;
}

export interface FoundHold {
  readonly path: string;
  /** `leased` is an owner that cannot be seen from here, and has touched the file within the last minute. */
  readonly state: "running" | "leased" | "dead";
}

export function findHolds(log: string, purpose: Purpose): FoundHold[] {
  return listMarkers(log)
    .filter((marker) => marker.purpose === purpose)
    .map(({ path, owner, unique }) => {
      const running = isRunning(owner) ?? (unique.startsWith(LOCKED) ? isLocked(path) : undefined);
      return {
        path,
        state: running ? "running" : running === undefined && isLeased(path) ? "leased" : "dead",
      };
    });
}
