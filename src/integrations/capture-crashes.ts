// Logs what ends a process. It only watches: a listener for `uncaughtException` or `unhandledRejection` would
// keep the process from ending.

import type { Hub } from "../contract/hub.js";
import { CRASH_LOGGED, mark } from "../contract/marks.js";
import { isObject } from "../values/kinds.js";
import { attempt } from "../values/thrown.js";
import { CrashLog } from "./crash-log.js";

/** With --unhandled-rejections=warn, each rejection brings a warning with its reason, and then one with this advice. */
const ADVICE = "Unhandled promise rejection. This error originated";

/** For a copy in an edge sandbox, as Next.js runs one, which hears of this process's failures too. */
const markLogged = (failure: unknown): unknown =>
  isObject(failure) && attempt(() => mark(failure, CRASH_LOGGED, true));

export function captureCrashesIn(hub: Hub, name = "process"): () => void {
  const crashes = new CrashLog(hub, name);
  hub.endCrashCapture?.();
  const isListening = (): boolean => process.listeners("unhandledRejection").includes(rejected);
  /** With --unhandled-rejections=strict, a rejection comes to the monitor first, and at once to the listeners. */
  let isLogged = false;

  const crash = (err: unknown, origin: string): void => {
    if (origin !== "unhandledRejection") {
      crashes.uncaught(err);
      markLogged(err);
      return;
    }
    crashes.rejection(err);
    isLogged = true;
    queueMicrotask(() => {
      isLogged = false;
    });
  };
  const rejected = (reason: unknown, promise: unknown): void => {
    markLogged(promise);
    if (!isLogged) crashes.rejection(reason);
    isLogged = false;
    crashes.expectAgain(reason);
  };
  const warned = (warning: Error): void => {
    const isRejection = warning?.name === "UnhandledPromiseRejectionWarning";
    if (!isRejection || !(isListening() || warning.message.startsWith(ADVICE))) crashes.log.warn(warning);
  };

  // A rejection that the application listens for never reaches the monitor. Listening too then changes nothing.
  const added = (event: string | symbol, listener: unknown): void => {
    if (event !== "unhandledRejection" || listener === rejected) return;
    if (!isListening()) process.prependListener(event, rejected);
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
