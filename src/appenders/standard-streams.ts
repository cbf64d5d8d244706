// What outputs need to know of the process's own standard output and error.

import { type BigIntStats, fstatSync } from "node:fs";
import type { Surface } from "../formats/format.js";
import { wantsColour } from "../formats/pretty/palette.js";
import { attempt } from "../values/thrown.js";

export type StandardStream = "stdout" | "stderr";

export const FD = { stdout: 1, stderr: 2 };

/** The most that Linux writes to a pipe in one piece, whoever else is writing to it. */
export const PIPE_BUF = 4096;

/**
 * With `bigint`, as for anything that may be a pipe or a socket. Node keeps the result of a plain stat in memory that
 * `realpathSync` reads, and after a pipe's the application's next `require` would not follow links.
 */
export const statsOf = (fd: number): BigIntStats | undefined =>
  attempt(() => fstatSync(fd, { bigint: true }));

/** Asks the descriptor: `process.stdout` would change a pipe's mode, and in a worker is never a terminal. */
export const isTerminal = (fd: number): boolean =>
  attempt(() => statsOf(fd)?.isCharacterDevice() && process.getBuiltinModule("node:tty").isatty(fd)) ?? false;

/** What formats need to know of a descriptor. */
export const surfaceOf = (fd: number): Surface => ({
  isTerminal: () => isTerminal(fd),
  wantsColour: () => wantsColour(process.env, () => isTerminal(fd)),
  isJournal() {
    // systemd gives the device and inode, since a child inherits the variable but perhaps not the stream.
    const stats = statsOf(fd);
    return stats !== undefined && process.env.JOURNAL_STREAM === `${stats.dev}:${stats.ino}`;
  },
});

export function isPipe(fd: number): boolean {
  const stats = statsOf(fd);
  return stats !== undefined && (stats.isFIFO() || stats.isSocket());
}

/** The descriptor that a path such as `/dev/stdout` names. */
export function descriptorNamed(path: string): number | undefined {
  const [, name, number] = /^\/(?:dev\/(stdout|stderr)|(?:dev|proc\/self)\/fd\/(\d+))$/.exec(path) ?? [];
  return name ? FD[name as StandardStream] : number ? Number(number) : undefined;
}
