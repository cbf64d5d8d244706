// `captureCrashes` for browsers and edge runtimes. It cancels no event, so the runtime reports each as it would have.

import type { Hub } from "../contract/hub.js";
import { CRASH_LOGGED, markOf } from "../contract/marks.js";
import { isError, isObject } from "../values/kinds.js";
import { attempt } from "../values/thrown.js";
import { CrashLog } from "./crash-log.js";

interface ErrorEventLike {
  readonly error?: unknown;
  readonly reason?: unknown;
  readonly promise?: unknown;
  readonly message?: string;
}

type Listen = (type: string, listener: (event: ErrorEventLike) => void) => void;

/** A sandbox inside Node hears of that process's failures too. */
const isLoggedByHost = (failure: unknown): unknown =>
  isObject(failure) && attempt(() => markOf(failure, CRASH_LOGGED));

export function captureErrorEventsIn(hub: Hub, name = "process"): () => void {
  const crashes = new CrashLog(hub, name);
  const host = globalThis as { addEventListener?: Listen; removeEventListener?: Listen };
  hub.endCrashCapture?.();
  const listeners = Object.entries({
    error(event: ErrorEventLike | undefined) {
      // Next.js gives the error in the place of an event, and a script from another origin only a message.
      const carried = event?.error ?? event?.message ?? event;
      const err = isError(event) ? event : carried;
      if (!isLoggedByHost(err)) crashes.uncaught(err);
    },
    unhandledrejection({ reason, promise }: ErrorEventLike) {
      if (isLoggedByHost(promise)) return;
      crashes.rejection(reason);
      crashes.expectAgain(reason);
    },
  });
  for (const [type, listener] of listeners) attempt(() => host.addEventListener?.(type, listener));
  hub.endCrashCapture = () => {
    for (const [type, listener] of listeners) attempt(() => host.removeEventListener?.(type, listener));
  };
  return hub.endCrashCapture;
}
