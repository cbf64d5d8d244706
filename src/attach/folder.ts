// The folder of the sockets. Its permissions are all that keeps other users out.

import { lstatSync, readdirSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { attempt, codeOf } from "../values/thrown.js";

/** A socket that refuses for a moment may be between `bind` and `listen`. */
const YOUNG_MS = 5000;

export const socketFolder = (): string =>
  resolve(
    process.env.PATCHLOG_ATTACH_DIR ||
      join(process.getBuiltinModule("node:os").tmpdir(), `patchlog-${process.geteuid?.()}`),
  );

export function checkSystem(): void {
  if (process.platform === "win32")
    throw new Error(
      "attaching needs a Unix socket, and so does not work on Windows; call override() from the application instead",
    );
}

/** Throws unless only this user can enter it. */
export function checkFolder(folder: string): void {
  const stats = lstatSync(folder);
  if (stats.isSymbolicLink()) throw new Error(`${folder} is a link`);
  if (!stats.isDirectory()) throw new Error(`${folder} is no folder`);
  if (stats.uid !== process.geteuid?.()) throw new Error(`${folder} belongs to another user`);
  if (stats.mode & 0o077) throw new Error(`${folder} is open to other users; its mode must be 700`);
}

export const socketsIn = (folder: string): string[] =>
  readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
    entry.isSocket() ? join(folder, entry.name) : [],
  );

/** The pid that a socket is named after, if it has the usual name. */
export const pidInName = (path: string): number | undefined =>
  Number(/\/(\d+)-\w+\.sock$/.exec(path)?.[1]) || undefined;

/** Removes a socket that has refused a connection, unless its process may be about to listen. */
export function removeDead(path: string): void {
  const pid = pidInName(path);
  const isYoung =
    Date.now() - Number(attempt(() => lstatSync(path, { bigint: true }).mtimeMs) ?? 0) < YOUNG_MS;
  if (pid && isYoung && attempt(() => process.kill(pid, 0))) return;
  attempt(() => rmSync(path));
}

/** Removes the socket if nobody listens there any more. */
export function clearIfDead(path: string): Promise<void> {
  return new Promise((done) => {
    const probe = process.getBuiltinModule("node:net").connect(path, () => probe.destroy());
    probe
      .on("error", (error) => codeOf(error) === "ECONNREFUSED" && removeDead(path))
      .on("close", () => done());
  });
}
