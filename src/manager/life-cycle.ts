import type { ReleaseReason } from "../contract/hub.js";
import { type Output, traitsOf } from "../contract/parts.js";
import { IdleFlush } from "../process/idle.js";
import { all, andThen, DEFAULT_DEADLINE_MS, type Outcome, within } from "../process/outcome.js";
import type { FallbackLog } from "./fallback.js";
import type { AppenderLedger } from "./ledger.js";
import { addOutput, call, type OutputSet, openOutputs } from "./outputs.js";
import { PendingWrites } from "./pending.js";
import type { Transactions } from "./transactions.js";
import { asClosed, type Wiring } from "./wiring.js";

/** Starts, flushes and closes a manager's outputs. */
export class LifeCycle {
  /** Run by `shutdown`. */
  readonly onShutdown = new Set<() => void>();
  /** The flush at a normal end of the process. */
  readonly idleFlush = new IdleFlush(
    () => {
      this.#release("exit");
      return this.#drainAll(Infinity);
    },
    () => this.#reportLate(),
  );
  readonly #pending = new WeakMap<Output, PendingWrites>();
  readonly #closing = new Set<Promise<boolean>>();
  /** The outputs that have not answered the latest flush. */
  #late: OutputSet = new Map();

  constructor(
    private readonly transactions: Transactions,
    private readonly fallback: FallbackLog,
    private readonly releaseCache: (reason: ReleaseReason) => void,
  ) {}

  /** The async writes of an output, which a flush must wait for. */
  pendingOf(output: Output): PendingWrites {
    const pending = this.#pending.get(output) ?? new PendingWrites();
    this.#pending.set(output, pending);
    return pending;
  }

  inUse(parts = this.transactions.live.parts): OutputSet {
    const { output, ledger } = this.fallback.appender;
    return addOutput(openOutputs(parts), output, ledger);
  }

  /** Starts and closes outputs after a change of the wiring. */
  follow(previous: Wiring): void {
    const { parts } = this.transactions.live;
    if (previous.parts === parts) return;
    for (const output of this.inUse().keys()) traitsOf(output)?.start?.();
    // `shutdown` closes its outputs itself, within its own deadline.
    const shutDown = new Set(parts.map((part) => part.kind === "appender" && part.closed && part.name));
    this.closeUnused(this.inUse(previous.parts.filter(({ name }) => !shutDown.has(name))));
  }

  flush(ms: number): Outcome {
    this.#release("flush");
    return within(this.#drainAll(ms), ms);
  }

  shutdown(ms: number): Outcome {
    this.#release("shutdown");
    for (const stop of this.onShutdown) stop();
    const before = this.inUse();
    this.transactions.change((wiring) => ({ ...wiring, parts: wiring.parts.map(asClosed) }));
    const closed = this.closeUnused(before, ms, "shutdown");
    return within(all([closed, this.#drainAll(ms)]), ms);
  }

  /** Flushes, then closes. An output that does not answer in `ms` is closed all the same, and its writes are given up. */
  closeUnused(outputs: OutputSet, ms = DEFAULT_DEADLINE_MS, step: "close" | "shutdown" = "close"): Outcome {
    const [deadline, inUse] = [performance.now() + ms, this.inUse()];
    const close = ([output, ledger]: [Output, AppenderLedger]): Outcome =>
      andThen(within(this.#drain(output, ledger, ms), ms), (drained) => {
        // It may have been registered again while it drained.
        if (this.inUse().has(output)) return drained;
        this.#pending.get(output)?.abandon("it was closed");
        return all([drained, call(output, step, ledger, Math.max(0, deadline - performance.now()))]);
      });
    const outcome = all([...outputs].filter(([output]) => !inUse.has(output)).map(close));
    if (typeof outcome !== "boolean") {
      this.#closing.add(outcome);
      outcome.then(() => this.#closing.delete(outcome));
    }
    return outcome;
  }

  /** Resolves when the outputs being closed now are done, or after the default deadline. */
  async closed(): Promise<void> {
    await Promise.all(this.#closing);
  }

  /** Hands the outputs what the cache and the filters hold back. */
  #release(reason: ReleaseReason): void {
    this.releaseCache(reason);
    for (const part of this.transactions.live.parts) {
      const filter = part.kind === "filter" ? part.run : part.kind === "appender" && part.filter;
      if (filter) traitsOf(filter)?.flush?.();
    }
    this.idleFlush.cancel();
  }

  /** Flushes the outputs in use, and waits for those being closed. */
  #drainAll(ms: number): Outcome {
    const late = this.inUse();
    this.#late = late;
    const flushes = [...late].map(([output, ledger]) =>
      andThen(this.#drain(output, ledger, ms), (ok) => late.delete(output) && ok),
    );
    return all([...flushes, ...this.#closing]);
  }

  #drain(output: Output, ledger: AppenderLedger, ms: number): Outcome {
    const deadline = performance.now() + ms;
    // Asked at once as well as afterwards: an output that batches may settle its writes only when flushed.
    const writes = this.#pending.get(output)?.underWay.settled(ms) ?? true;
    const flushed = call(output, "flush", ledger, ms);
    if (writes === true) return flushed;
    return andThen(all([flushed, writes]), (ok) =>
      all([ok, call(output, "flush", ledger, Math.max(0, deadline - performance.now()))]),
    );
  }

  /** Nobody reads the result of the flush at the end. Built-in outputs and unsettled writes count their own losses. */
  #reportLate(): void {
    for (const [output, ledger] of this.#late)
      if (!traitsOf(output) && !this.#pending.get(output)?.underWay.size)
        ledger.fail(new Error("its flush had not ended when the process did, so entries may be lost"));
  }
}
