import type { Cache, Cached, Origin, Route } from "../contract/hub.js";
import { atExit, idleTimer } from "../process/exit.js";
import { copyEntry } from "../values/snapshot.js";
import { WARN } from "./levels.js";

const MAX_BYTES = 16 << 20;

/** Notes the frame that called `origin`. The engine formats it only if `stack` is read. */
export function noteStack(origin: Origin): { stack?: string } {
  const trace = {};
  const limit = Error.stackTraceLimit;
  // Reflect.set does not throw where the built-ins are frozen.
  Reflect.set(Error, "stackTraceLimit", 1);
  Error.captureStackTrace?.(trace, origin as () => void);
  Reflect.set(Error, "stackTraceLimit", limit);
  return trace;
}

/** Starts the cache's timer anew. */
export function restartTimer(cache: Cache): void {
  clearTimeout(cache.timer);
  cache.timer = idleTimer(() => cache.release("timer"), cache.ms);
}

/** Hands over the cached items in order and closes the cache. */
export function drain(cache: Cache, each: (item: Cached) => void): void {
  const { items, timer, cancelExit } = cache;
  cache.closed = true;
  clearTimeout(timer);
  // One at a time, so that if an output ends the process the exit hook finds the rest.
  cache.drained ??= 0;
  while (cache.drained < items.length) each(items[cache.drained++] as Cached);
  items.length = cache.drained = 0;
  cancelExit?.();
}

/** Vitest and Jest end a test file with no `exit` event. They are told by their globals, which no child process inherits. */
const endsWithoutExit = (): boolean =>
  "__vitest_worker__" in globalThis || Symbol.for("$$jest-matchers-object") in globalThis;

/** The route of a log during startup: entries from `min` up are cached with their values copied. */
export const cachingRoute = (cache: Cache, min: number): Route => ({
  min,
  send(early, complete, origin) {
    const eager = copyEntry(early, { meter: cache });
    const entry = complete ? copyEntry(complete(), { meter: cache }) : eager;
    const item: Cached =
      typeof origin === "function"
        ? { entry, eager, trace: noteStack(origin) }
        : { entry: origin ? { ...entry, site: origin } : entry, eager };
    cache.items.push(item);
    cache.added?.(item);
    // A promise, as tests fake timers. By then, set-up that follows at once has run.
    if (entry.severity >= WARN && endsWithoutExit())
      Promise.resolve().then(() => cache.closed || cache.preview?.(item));
    // A lazy argument or a getter may have logged, and so filled and released the cache already.
    if (cache.closed || cache.items.length >= cache.maxEntries || cache.bytes >= MAX_BYTES) {
      cache.release("full");
    } else {
      if (!cache.timer) restartTimer(cache);
      cache.cancelExit ??= atExit(() => cache.release("exit"));
    }
  },
});
