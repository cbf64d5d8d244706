import { idleTimer } from "../process/exit.js";

export class Overdue extends Error {}

/** Waits for `call` for at most `ms`, and no longer than until `given` is aborted. Its own signal tells it of either. */
export async function inTime<T>(
  ms: number,
  given: AbortSignal,
  call: (signal: AbortSignal) => T,
): Promise<Awaited<T>> {
  given.throwIfAborted();
  const own = new AbortController();
  const giveUp = (): void => own.abort(given.reason);
  const timer = idleTimer(() => own.abort(new Overdue(`no answer in ${ms / 1000} s`)), ms);
  given.addEventListener("abort", giveUp);
  try {
    const aborted = new Promise<never>((_, reject) =>
      own.signal.addEventListener("abort", () => reject(own.signal.reason)),
    );
    return await Promise.race([aborted, call(own.signal)]);
  } finally {
    clearTimeout(timer);
    given.removeEventListener("abort", giveUp);
  }
}
