import { openSync, writeSync } from "node:fs";

/** The least that an unbuffered output can do, for peers whose own is slower or does not exist. */
export function syncFile(path) {
  const fd = openSync(path, "a");
  return (line) => writeSync(fd, line);
}

/** For peers that would write a nested error without its message and stack. */
export const spellOut = (error) => ({ message: error.message, stack: error.stack, ...error });
