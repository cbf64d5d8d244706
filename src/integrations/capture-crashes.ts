// Logs what ends a process. It only watches: a listener for `uncaughtException` or `unhandledRejection` would
// keep the process from ending.

import type { Hub } from "../contract/hub.js";
import { createGetLog } from "../log/log.js";

export function captureCrashesIn(hub: Hub, name = "process"): () => void {
  const log = createGetLog(hub)(name);
  hub.endCrashCapture?.();
  let latest: { err: unknown } | undefined;
  const crash = (err: unknown, origin: string): void => {
    // With --unhandled-rejections=strict, one rejection comes by both ways.
    if (latest?.err === err && origin === "unhandledRejection") return;
    latest = { err };
    log.fatal(origin === "unhandledRejection" ? "unhandled rejection" : "uncaught error", { err });
  };
  const rejected = (reason: unknown): void => crash(reason, "unhandledRejection");
  const warned = (warning: Error): void => log.warn(warning);

  // A rejection that the application listens for never reaches the monitor. Listening too then changes nothing.
  const added = (event: string | symbol, listener: unknown): void => {
    if (event !== "unhandledRejection" || listener === rejected) return;
    if (!process.listeners(event).includes(rejected)) process.prependListener(event, rejected);
  };
  const removed = (event: string | symbol): void => {
    if (event === "unhandledRejection" && process.listenerCount(event) === 1) process.off(event, rejected);
  };
  if (process.listenerCount("unhandledRejection") > 0) added("unhandledRejection", undefined);

  const listeners = Object.entries({
    uncaughtExceptionMonitor: crash,
    warning: warned,
    newListener: added,
    removeListener: removed,
  });
  for (const [event, listener] of listeners) process.on(event, listener);
  const undo = (): void => {
    for (const [event, listener] of listeners) process.off(event, listener);
    process.off("unhandledRejection", rejected);
  };
  hub.endCrashCapture = undo;
  return undo;
}
