// `allowAttach`: the socket through which `patchlog ps`, `tail`, `set` and `explain --pid` reach this process.

import { chmodSync, lstatSync, mkdirSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { checkOptions, expect } from "../checks/options.js";
import { failAsTooOld } from "../checks/version.js";
import type { AnyOwner } from "../manager/owner.js";
import { atExit } from "../process/exit.js";
import { attempt } from "../values/thrown.js";
import { checkFolder, clearIfDead, socketFolder, socketsIn } from "./folder.js";
import { Sessions } from "./session.js";

/** With the tails. Further connections are closed at once. */
const MAX_CONNECTIONS = 64;
/** The system would cut a longer path short, and so put the socket elsewhere. */
const MAX_PATH_BYTES = process.platform === "linux" ? 107 : 103;

/** The options of `allowAttach`. */
export interface AttachOptions {
  /** The socket, or its folder, which only this user may enter. */
  path?: string | undefined;
}

function socketPath(given: string | undefined): string {
  const isFolder = given === undefined || attempt(() => lstatSync(given, { bigint: true }).isDirectory());
  const name = `${process.pid}-${Math.floor(Math.random() * 2 ** 30).toString(36)}.sock`;
  const path = isFolder ? join(given === undefined ? socketFolder() : resolve(given), name) : resolve(given);
  if (Buffer.byteLength(path) > MAX_PATH_BYTES)
    throw new Error(
      `${path} is too long for a socket, which may have ${MAX_PATH_BYTES} bytes; set PATCHLOG_ATTACH_DIR to a shorter folder`,
    );
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  checkFolder(dirname(path));
  return path;
}

export function allowAttachTo(owner: AnyOwner, options?: AttachOptions): () => void {
  const { path: given } = checkOptions("allowAttach()", options, ["path"]);
  expect(
    given === undefined || (typeof given === "string" && given),
    "The path of allowAttach()",
    "a socket's path",
    given,
  );
  const sessions = new Sessions(owner.manager, owner.patches ?? failAsTooOld("allowAttach()"));
  owner.sockets ??= new Map();
  const open = owner.sockets;
  const existing = open.get(given);
  if (existing) return existing;

  const server = process
    .getBuiltinModule("node:net")
    .createServer({ allowHalfOpen: true }, (socket) => sessions.serve(socket));
  let cancelExit: (() => void) | undefined;
  const close = (): void => {
    if (open.get(given) !== close) return;
    open.delete(given);
    cancelExit?.();
    sessions.closeAll();
    server.close();
  };
  const failed = (error: unknown): void => {
    if (!server.listening) close();
    owner.engine.failures.failed("OPEN_FAILED", "Allowing to attach", error);
  };
  const listen = (path: string): void => {
    if (open.get(given) !== close) return;
    // Without `exclusive`, a worker of a cluster would ask its primary to listen.
    server.listen({ path, exclusive: true }).unref();
    attempt(() => chmodSync(path, 0o600));
  };
  open.set(given, close);
  server.on("error", failed).maxConnections = MAX_CONNECTIONS;
  try {
    const path = socketPath(given);
    const others = socketsIn(dirname(path));
    const cleared = Promise.all(others.map(clearIfDead));
    if (others.includes(path)) cleared.then(() => listen(path));
    else listen(path);
    // Only the server: the tails send their last entries in hooks of their own.
    cancelExit = atExit(() => server.close());
  } catch (error) {
    failed(error);
  }
  return close;
}
