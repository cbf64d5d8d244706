import { fstatSync } from "node:fs";
import { idleInterval } from "../../process/exit.js";
import { attempt } from "../../values/thrown.js";

const CHECK_MS = 1000;

export const isDeleted = (fd: number): boolean => attempt(() => fstatSync(fd).nlink) === 0;

/** Calls `deleted` once an open file has lost its name, which a store to its mapping cannot notice. Returns the function that stops watching. */
export function watchForDeletion(fd: number, deleted: () => void): () => void {
  const stop = idleInterval(() => {
    if (!isDeleted(fd)) return;
    stop();
    deleted();
  }, CHECK_MS);
  return stop;
}
