// Looked up on globalThis so that bundlers add no `process` polyfill.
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
    if (host.process?.prependListener) host.process.prependListener("exit", runHooks);
    else host.addEventListener?.("pagehide", runHooks);
  }
  if (host.process?._exiting) hook();
  else hooks.add(hook);
  return () => hooks.delete(hook);
}

/** A `setTimeout` that does not keep the process alive. */
export function idleTimer(fn: () => void, ms: number): ReturnType<typeof setTimeout> {
  const timer = setTimeout(fn, ms);
  timer.unref?.();
  return timer;
}
