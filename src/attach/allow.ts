// `allowAttach`: the socket through which `patchlog ps`, `tail`, `set` and `explain --pid` reach this process.

import { chmodSync, existsSync, lstatSync, mkdirSync } from "node:fs";
import type { Server } from "node:net";
import { dirname, join, resolve } from "node:path";
import { checkOptions, expect } from "../checks/options.js";
import { failAsTooOld } from "../checks/version.js";
import type { AnyOwner } from "../manager/owner.js";
import { atExit, idleInterval } from "../process/exit.js";
import { attempt, messageOf } from "../values/thrown.js";
import { checkFolder, checkSystem, clearIfDead, socketFolder, socketsIn } from "./folder.js";
import { Sessions } from "./session.js";

/** With the tails. Further connections are closed at once. */
const MAX_CONNECTIONS = 64;
/** The system would cut a longer path short, and so put the socket elsewhere. */
const MAX_PATH_BYTES = process.platform === "linux" ? 107 : 103;
/** How often the socket is looked for. Cleaners of the temporary directory take it from a process that runs for long. */
const CHECK_MS = 1000;

/** The options of `allowAttach`. */
export interface AttachOptions {
  /** The socket, or its folder, which only this user may enter. */
  path?: string | undefined;
}

function socketPath(given: string | undefined): string {
  checkSystem();
  const isFolder = given === undefined || attempt(() => lstatSync(given, { bigint: true }).isDirectory());
  const name = `${process.pid}-${Math.floor(Math.random() * 2 ** 30).toString(36)}.sock`;
  const path = isFolder ? join(given === undefined ? socketFolder() : resolve(given), name) : resolve(given);
  if (Buffer.byteLength(path) > MAX_PATH_BYTES)
    throw new Error(
      `${path} is too long for a socket, which may have ${MAX_PATH_BYTES} bytes; set PATCHLOG_ATTACH_DIR to a shorter folder`,
    );
  return path;
}

function makeFolderOf(path: string): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  checkFolder(dirname(path));
}

export function allowAttachTo(owner: AnyOwner, options?: AttachOptions): () => void {
  const { path: given } = checkOptions("allowAttach()", options, ["path"]);
  expect(
    given === undefined || (typeof given === "string" && given),
    "The path of allowAttach()",
    "a socket's path",
    given,
  );
  const sessions = new Sessions(
    owner.manager,
    owner.patches ?? failAsTooOld("allowAttach()"),
    owner.engine.hub.levels,
  );
  owner.sockets ??= new Map();
  const open = owner.sockets;
  const existing = open.get(given);
  if (existing) return existing;

  let server: Server | undefined;
  let reported: string | undefined;
  const stops: (() => void)[] = [];
  const close = (): void => {
    if (open.get(given) !== close) return;
    open.delete(given);
    for (const stop of stops) stop();
    sessions.closeAll();
    server?.close();
  };
  const report = (error: unknown): void => {
    if (messageOf(error) !== reported)
      owner.engine.failures.failed("OPEN_FAILED", "Allowing to attach", error);
    reported = messageOf(error);
  };
  const listen = (path: string): void => {
    if (open.get(given) !== close) return;
    const isFirst = !server;
    // The tails that are attached stay so.
    server?.close();
    server = process
      .getBuiltinModule("node:net")
      .createServer({ allowHalfOpen: true }, (socket) => sessions.serve(socket));
    server.maxConnections = MAX_CONNECTIONS;
    server.on("error", (error) => {
      if (isFirst && !server?.listening) close();
      report(error);
    });
    // Without `exclusive`, a worker of a cluster would ask its primary to listen.
    server.listen({ path, exclusive: true }).unref();
    attempt(() => chmodSync(path, 0o600));
  };
  const renew = (path: string): void => {
    if (existsSync(path)) return;
    try {
      makeFolderOf(path);
      listen(path);
    } catch (error) {
      report(error);
    }
  };
  open.set(given, close);
  try {
    const path = socketPath(given);
    makeFolderOf(path);
    const others = socketsIn(dirname(path));
    const cleared = Promise.all(others.map(clearIfDead));
    if (others.includes(path)) cleared.then(() => listen(path));
    else listen(path);
    // Only the server: the tails send their last entries in hooks of their own.
    stops.push(
      atExit(() => server?.close()),
      idleInterval(() => renew(path), CHECK_MS),
    );
  } catch (error) {
    close();
    report(error);
  }
  return close;
}
