import type { Entry } from "../contract/entry.js";
import type { Context, Hub } from "../contract/hub.js";
import { type BuiltInOutput, type Ledger, type Output, traitsOf } from "../contract/parts.js";
import { LayeredEntry, plain } from "../log/layers.js";
import { isThenable } from "../values/kinds.js";
import type { Failures } from "./failures.js";
import type { PendingWrites } from "./pending.js";

/** What a ledger needs from its manager. */
export interface LedgerHost {
  readonly hub: Hub;
  readonly failures: Failures;
  readonly lifeCycle: { pendingOf(output: Output): PendingWrites; readonly idleFlush: { request(): void } };
  readonly router: Pick<Ledger, "forward"> & {
    readonly takers: readonly { readonly name: string }[] | undefined;
  };
}

/** An async write, as the code that it runs sees it. */
interface AsyncWrite {
  /** How many async writes, one inside the other, led to it. */
  readonly depth: number;
  /** Counts the writes that the outermost one has caused. */
  readonly family: { size: number };
  succeeded?: boolean;
}

const [MAX_ASYNC_DEPTH, MAX_ASYNC_FAMILY] = [8, 1000];

/** Writes to an appender's output and keeps its counts. It outlives a replacement of the output. */
export class AppenderLedger implements Ledger {
  written = 0;
  dropped = 0;
  errors = 0;
  queued = 0;
  /** Set once the output has returned a promise. */
  #async = false;
  /** Set while entries are dropped because too many writes have not settled. */
  #congested = false;

  constructor(
    private readonly subject: string,
    private readonly host: LedgerHost,
  ) {}

  /** Never throws, and leaves no rejection unhandled. */
  write(output: Output, entry: Entry): void {
    this.written++;
    try {
      if (typeof output !== "function") this.host.lifeCycle.idleFlush.request();
      const traits = typeof output === "function" ? undefined : traitsOf(output);
      if (traits)
        (output as BuiltInOutput).write(traits.entryClass === LayeredEntry ? entry : plain(entry), this);
      else if (this.#async) this.#writeTraced(output, plain(entry));
      else this.#call(output, plain(entry));
    } catch (error) {
      // Not through `drop`: after a stack overflow there may be no room for a call.
      this.written--;
      this.dropped++;
      this.fail(error);
    }
  }

  forward(appender: string, entry: Entry): void {
    this.host.router.forward(appender, entry);
  }

  isTakenBy(appender: string): boolean {
    return this.host.router.takers?.some(({ name }) => name === appender) ?? false;
  }

  waitFor(output: Output, result: PromiseLike<unknown>): void {
    this.host.lifeCycle.pendingOf(output).add(result, { ledger: this, counted: false });
  }

  #call(output: Output, entry: Entry, write?: AsyncWrite): void {
    const result = typeof output === "function" ? output(entry) : output.write(entry);
    const succeeded = (): void => {
      if (write) write.succeeded = true;
    };
    if (!isThenable(result)) {
      succeeded();
      return;
    }
    this.#async = true;
    this.host.lifeCycle.idleFlush.request();
    this.host.lifeCycle.pendingOf(output).add(result, { ledger: this, counted: true }, succeeded);
  }

  /**
   * An async output may log after an `await`, or fail so that a listener logs. The context carries the
   * chain of causes there, so that an endless one can be cut off.
   */
  #writeTraced(output: Output, entry: Entry): void {
    const wasCongested = this.#congested;
    this.#congested = this.host.lifeCycle.pendingOf(output).isFull;
    if (this.#congested) {
      this.drop();
      if (!wasCongested)
        this.fail(new Error("too many of its writes have not settled, so entries are dropped"));
      return;
    }
    const { context } = this.host.hub;
    const outer: (Context & { write?: AsyncWrite }) | undefined = context.getStore();
    const cause = outer?.write?.succeeded ? undefined : outer?.write;
    const write: AsyncWrite = { depth: (cause?.depth ?? 0) + 1, family: cause?.family ?? { size: 0 } };
    if (write.depth > MAX_ASYNC_DEPTH || (write.depth > 2 && ++write.family.size > MAX_ASYNC_FAMILY)) {
      throw new Error("endless recursion: its writes keep causing entries for itself");
    }
    const inner = { ...outer, write };
    context.run(inner, () => this.#call(output, entry, write));
  }

  queue(change: 1 | -1): void {
    this.queued += change;
  }

  drop(): void {
    this.written--;
    this.dropped++;
  }

  fail(error: unknown): void {
    this.errors++;
    this.host.failures.failed("OUTPUT_FAILED", this.subject, error);
  }
}
