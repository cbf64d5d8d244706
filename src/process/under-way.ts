import { atExit, idleTimer, isExiting } from "./exit.js";
import type { Outcome } from "./outcome.js";

interface Waiter {
  /** It waits for the tickets below this one, of which so many are left. */
  readonly before: number;
  left: number;
  ok: boolean;
  finish(ok: boolean): void;
}

/** Counts work that has begun and not ended, for those who wait for what was under way when they asked. */
export class UnderWay {
  size = 0;
  #begun = 0;
  readonly #waiting = new Set<Waiter>();
  #cancelExit: (() => void) | undefined;

  /** Gives the ticket to end it with. */
  begin(): number {
    this.size++;
    return this.#begun++;
  }

  end(ticket: number, ok: boolean): void {
    for (const waiter of this.#waiting) {
      if (ticket >= waiter.before) continue;
      waiter.ok &&= ok;
      if (--waiter.left === 0) waiter.finish(waiter.ok);
    }
    if (--this.size > 0) return;
    this.#cancelExit?.();
    this.#cancelExit = undefined;
  }

  /** Whether all that is under way now ends well within `ms`. A wait that has timed out leaves nothing behind. */
  settled(ms = Infinity): Outcome {
    if (this.size === 0) return true;
    return new Promise((resolve) => {
      const finish = (ok: boolean): void => {
        clearTimeout(timer);
        this.#waiting.delete(waiter);
        resolve(ok);
      };
      const waiter = { before: this.#begun, left: this.size, ok: true, finish };
      const timer = ms < Infinity ? idleTimer(() => finish(false), ms) : undefined;
      this.#waiting.add(waiter);
    });
  }

  /** Calls `giveUp` if the process ends while anything is under way. */
  ifUnfinishedAtExit(giveUp: () => void): void {
    if (this.size === 0) return;
    if (isExiting()) giveUp();
    else this.#cancelExit ??= atExit(giveUp);
  }
}
