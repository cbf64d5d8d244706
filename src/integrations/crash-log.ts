// What `captureCrashes` writes, on any platform.

import type { Hub } from "../contract/hub.js";
import { createGetLog } from "../log/log.js";
import type { Log } from "../log/types.js";
import { isObject } from "../values/kinds.js";

/** An application may throw a rejection's reason again after it has cleaned up. Later than this, it is a new failure. */
const AGAIN_MS = 1000;

/** Logs each failure once, though a rejection that is thrown again comes as an uncaught error too. */
export class CrashLog {
  readonly log: Log;
  readonly #rejectedAt = new WeakMap<object, number>();
  /** Two equal strings may be two failures, so such a reason is known again only while its listeners run. */
  #latest: { reason: unknown } | undefined;

  constructor(hub: Hub, name: string) {
    this.log = createGetLog(hub)(name);
  }

  rejection(reason: unknown): void {
    this.log.fatal("unhandled rejection", { err: reason });
  }

  /** Notes a reason that the application's listeners are about to get. */
  expectAgain(reason: unknown): void {
    if (isObject(reason)) {
      this.#rejectedAt.set(reason, performance.now());
      return;
    }
    this.#latest = { reason };
    queueMicrotask(() => {
      this.#latest = undefined;
    });
  }

  uncaught(err: unknown): void {
    const isAgain = isObject(err)
      ? performance.now() - (this.#rejectedAt.get(err) ?? -Infinity) < AGAIN_MS &&
        this.#rejectedAt.delete(err)
      : this.#latest !== undefined && Object.is(this.#latest.reason, err);
    if (!isAgain) this.log.fatal("uncaught error", { err });
  }
}
