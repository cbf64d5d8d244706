// Looked up on globalThis so that bundlers add no `process` polyfill.
import { attempt } from "../values/thrown.js";

const host = globalThis as {
  process?: { _exiting?: boolean; prependListener?(event: string, listener: () => void): void };
  addEventListener?(event: string, listener: () => void): void;
};

const hooks = new Set<() => void>();
let listening: boolean | undefined;

function runHooks(): void {
  for (const hook of hooks) {
    hooks.delete(hook);
    hook();
  }
}

/**
 * Runs `hook` once when the process ends or the page is hidden; at once if the process is already
 * ending, as when an `exit` handler logs. Returns a function that cancels it.
 */
export function atExit(hook: () => void): () => void {
  if (!listening) {
    listening = true;
    // First in line, since a handler that throws or exits stops those after it.
    // Edge runtimes have these functions, and throw when they are called.
    if (host.process?.prependListener) attempt(() => host.process?.prependListener?.("exit", runHooks));
    else attempt(() => host.addEventListener?.("pagehide", runHooks));
  }
  if (isExiting()) hook();
  else hooks.add(hook);
  return () => hooks.delete(hook);
}

/** A `setTimeout` that does not keep the process alive. Nothing where timers are forbidden, as at a Worker's module scope. */
export function idleTimer(fn: () => void, ms: number): ReturnType<typeof setTimeout> | undefined {
  const timer = attempt(() => setTimeout(fn, ms));
  timer?.unref?.();
  return timer;
}

/** A `setInterval` that does not keep the process alive. Returns the function that stops it. */
export function idleInterval(fn: () => void, ms: number): () => void {
  const timer = setInterval(fn, ms);
  timer.unref?.();
  return () => clearInterval(timer);
}

export const isExiting = (): boolean => host.process?._exiting === true;

/** Runs `due` after `ms`, or `ending` if the process ends first. Returns a function that cancels both. */
export function timerOrExit(ms: number, due: () => void, ending = due): () => void {
  const timer = idleTimer(due, ms);
  const cancelExit = atExit(ending);
  return () => {
    clearTimeout(timer);
    cancelExit();
  };
}
