// `captureCrashes` for browsers and edge runtimes. It cancels no event, so the runtime reports each as it would have.

import type { Hub } from "../contract/hub.js";
import { attempt } from "../values/thrown.js";
import { CrashLog } from "./crash-log.js";

interface ErrorEventLike {
  readonly error?: unknown;
  readonly reason?: unknown;
  readonly message?: string;
}

type Listen = (type: string, listener: (event: ErrorEventLike) => void) => void;

export function captureErrorEventsIn(hub: Hub, name = "process"): () => void {
  const crashes = new CrashLog(hub, name);
  const host = globalThis as { addEventListener?: Listen; removeEventListener?: Listen };
  hub.endCrashCapture?.();
  const listeners = Object.entries({
    // A script from another origin gives only a message.
    error: (event: ErrorEventLike) => crashes.uncaught(event.error ?? event.message ?? event),
    unhandledrejection({ reason }: ErrorEventLike) {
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
