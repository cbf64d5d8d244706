import { fstatSync } from "node:fs";
import { attempt } from "../../values/thrown.js";

const CHECK_MS = 1000;

/** Calls `deleted` once an open file has lost its name, which a store to its mapping cannot notice. Returns the function that stops watching. */
export function watchForDeletion(fd: number, deleted: () => void): () => void {
  const timer = setInterval(() => {
    if (attempt(() => fstatSync(fd).nlink) !== 0) return;
    clearInterval(timer);
    deleted();
  }, CHECK_MS);
  timer.unref?.();
  return () => clearInterval(timer);
}
