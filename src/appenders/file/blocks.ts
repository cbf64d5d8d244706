// Writes to a place in a file, a piece at a time, so that the size of the file costs no memory.

import { statfsSync, writeSync } from "node:fs";
import { dirname } from "node:path";
import { attempt } from "../../values/thrown.js";

export const PIECE_BYTES = 1 << 20;

/** Writes all of `bytes`, or throws. */
export function writeAt(fd: number, bytes: Uint8Array, position: number): void {
  for (let at = 0; at < bytes.length; ) at += writeSync(fd, bytes, at, bytes.length - at, position + at);
}

/** Gives a stretch of a file real blocks. A store to a mapped page that has none would kill the process on a full disk. */
export function writeZeros(fd: number, from: number, to: number): void {
  const zeros = new Uint8Array(Math.min(to - from, PIECE_BYTES));
  for (let at = from; at < to; at += zeros.length) writeAt(fd, zeros.subarray(0, to - at), at);
}

/** Throws if a file of that size cannot fit beside `path`. To find out by writing it would fill the disk for the application. */
export function checkRoom(path: string, size: number): void {
  const disk = attempt(() => statfsSync(dirname(path)));
  // Some file systems give no figures.
  if (!disk?.blocks) return;
  const free = disk.bsize * (process.geteuid?.() === 0 ? disk.bfree : disk.bavail);
  if (free < size)
    throw Object.assign(new Error(`ENOSPC: no space left on device for ${size} bytes`), { code: "ENOSPC" });
}
