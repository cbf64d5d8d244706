// The async writes of an output that have not settled.
import type { Ledger } from "../contract/parts.js";
import { countEntries } from "../log/note.js";
import { idleTimer } from "../process/exit.js";
import { UnderWay } from "../process/under-way.js";

/** So many may stay unsettled from one turn of the event loop to the next. */
const MAX_WAITING = 100_000;
/** Within a turn none can settle, however quick the output is, so a burst may go further. */
const MAX_IN_BURST = 1_000_000;

/** A write that is counted as written for as long as it may still succeed. */
interface Write {
  readonly ledger: Ledger;
  /** False for an entry that a recorder has counted already. */
  readonly counted: boolean;
}

export class PendingWrites {
  readonly underWay = new UnderWay();
  /** Each with its ticket. */
  readonly #writes = new Map<Write, number>();
  #congested = false;
  #check: ReturnType<typeof setTimeout> | undefined;

  /** Whether further entries must be dropped. Once so, it stays so until half of the writes have settled. */
  get isFull(): boolean {
    const { size } = this.#writes;
    this.#congested = size >= (this.#congested ? MAX_WAITING / 2 : MAX_IN_BURST);
    return this.#congested;
  }

  /** `done` is called first if it succeeds. */
  add(result: PromiseLike<unknown>, write: Write, done?: () => void): void {
    this.#writes.set(write, this.underWay.begin());
    if (write.counted) write.ledger.queue?.(1);
    Promise.resolve(result).then(
      () => {
        done?.();
        this.#settle(write, true);
      },
      (error) => {
        if (!this.#settle(write, false)) return;
        if (write.counted) write.ledger.drop();
        write.ledger.fail(error);
      },
    );
    if (this.#writes.size >= MAX_WAITING && !this.#congested) {
      this.#check ??= idleTimer(() => {
        this.#check = undefined;
        this.#congested = this.#writes.size >= MAX_WAITING;
      }, 0);
    }
    this.underWay.ifUnfinishedAtExit(() => this.abandon("the process ended; await shutdown() first"));
  }

  /** Counts all as dropped, and takes no notice if they settle after all. */
  abandon(reason: string): void {
    const writes = [...this.#writes.keys()];
    for (const write of writes) {
      this.#settle(write, false);
      if (write.counted) write.ledger.drop();
    }
    writes
      .at(-1)
      ?.ledger.fail(new Error(`it had not finished writing ${countEntries(writes.length)} when ${reason}`));
  }

  /** False if the write had been given up. */
  #settle(write: Write, ok: boolean): boolean {
    const ticket = this.#writes.get(write);
    if (ticket === undefined) return false;
    this.underWay.end(ticket, ok);
    if (write.counted) write.ledger.queue?.(-1);
    return this.#writes.delete(write);
  }
}
