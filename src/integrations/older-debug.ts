// Before version 4.3 of `debug`, a debugger asks whether it is enabled only when it is made.

import type { Hub } from "../contract/hub.js";

interface OlderDebugger {
  readonly namespace: string;
  destroy?(): void;
}

export interface OlderDebug {
  (namespace: string): OlderDebugger;
  enabled(namespace: string): boolean;
  /** Called with each new debugger. */
  init?: ((made: OlderDebugger) => void) | undefined;
  /** All debuggers so far. Version 2 keeps no such list. */
  readonly instances?: readonly OlderDebugger[];
}

const PROBE = "patchlog:probe";

const OUT_OF_REACH = `captureDebug() was given version 2 of "debug", and cannot reach the debuggers that were made before this call. \
Call it before importing the packages that use that copy, or start the process with DEBUG=* and the rules decide for all.`;

/** Gives a debugger the `enabled` that later versions have: the package's answer, unless it was set to something else. */
function keepAsking(debug: OlderDebug, made: OlderDebugger): void {
  let forced: boolean | undefined;
  Object.defineProperty(made, "enabled", {
    configurable: true,
    enumerable: true,
    get: () => forced ?? debug.enabled(made.namespace),
    set(value: boolean) {
      forced = value === debug.enabled(made.namespace) ? undefined : value;
    },
  });
}

/** Makes the debuggers of an older version ask each time, and reports those that it cannot. Returns the undo function. */
export function reachOlderDebuggers(hub: Hub, debug: OlderDebug): () => void {
  const probe = debug(PROBE);
  if (Object.getOwnPropertyDescriptor(probe, "enabled")?.get) return () => {};
  probe.destroy?.();
  // A debugger that is always on reaches the rules through the package's `log`.
  if (!debug.instances && !debug.enabled(PROBE)) hub.report("VERSION_MISMATCH", OUT_OF_REACH);
  for (const made of debug.instances ?? []) keepAsking(debug, made);
  const { init } = debug;
  debug.init = (made) => {
    init?.(made);
    keepAsking(debug, made);
  };
  return () => {
    debug.init = init;
  };
}
