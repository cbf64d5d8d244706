// Gathers a queue's entries into batches, and delivers those one at a time, with retries.

import { checkInteger, checkMs } from "../checks/options.js";
import type { Entry } from "../contract/entry.js";
import type { BuiltInOutput, Ledger, OutputObject, Traits } from "../contract/parts.js";
import { TRAITS } from "../contract/parts.js";
import { idleTimer } from "../process/exit.js";
import { IdleFlush } from "../process/idle.js";
import type { Outcome } from "../process/outcome.js";
import { type Destination, Queue } from "./queue.js";

const [FIRST_RETRY_MS, LAST_RETRY_MS] = [100, 10_000];
/** A destination's wish to be left alone is granted for this long. A day would stop the output for a day. */
const LONGEST_ASKED_MS = 60_000;
/** A batch that has failed for this long is given up once the queue behind it is full. It may be the batch's fault. */
const PATIENCE_MS = 60_000;

/** When a batch is sent. */
export interface BatchOptions {
  /** A batch goes when it has this many entries. 1,000 by default. */
  entries?: number | undefined;
  /** Or when its first entry has waited this long. 1,000 by default. */
  ms?: number | undefined;
}

/** What became of a batch, if not all of it arrived. */
export type Setback =
  | { readonly kind: "retry"; readonly error: unknown; readonly afterMs?: number | undefined }
  | { readonly kind: "refused"; readonly error: unknown; readonly count: number }
  | { readonly kind: "too-large"; readonly error: unknown };

export interface BatchDestination<T> extends Pick<Destination<T>, "prepare"> {
  /** A rejection calls for a retry. `signal` is aborted when the batch is given up. */
  deliver(items: T[], signal: AbortSignal): Promise<Setback | undefined>;
  /** A batch also goes when it has about this many bytes. */
  readonly maxBytes: number;
  readonly traits?: Traits | undefined;
}

interface Member<T> {
  readonly item: T;
  readonly done: (error?: unknown) => void;
}

class Batcher<T> {
  readonly #destination: BatchDestination<T>;
  readonly #limits: { entries: number; ms: number };
  readonly #queue: Queue<[T, number]>;
  #gathered: Member<T>[] = [];
  #bytes = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** Set while a batch is under way. */
  #current: AbortController | undefined;
  #flushes = 0;
  /** Ends a wait before a retry early. */
  #hurry: (() => void) | undefined;
  /** A request that hangs would keep the process alive, so after the deadline it is given up. */
  readonly #idleFlush = new IdleFlush(
    () => this.flush(),
    () => this.close("the process was ending"),
  );

  constructor(destination: BatchDestination<T>, limits: { entries: number; ms: number }) {
    this.#destination = destination;
    this.#limits = limits;
    this.#queue = new Queue({
      prepare(entry) {
        const prepared = destination.prepare(entry);
        return [prepared, prepared[1]];
      },
      send: ([item, size], done) => this.#gather({ item, done }, size),
    });
  }

  write(entry: Entry, ledger: Ledger | undefined): void {
    this.#queue.add(entry, ledger);
    this.#idleFlush.request();
  }

  flush(ms?: number): Outcome {
    const flushed = this.#queue.flush(ms);
    if (typeof flushed === "boolean") return flushed;
    this.#flushes++;
    this.#hurry?.();
    this.#start();
    return flushed.finally(() => this.#flushes--);
  }

  close(reason: string): void {
    this.#idleFlush.cancel();
    this.#current?.abort();
    this.#current = undefined;
    this.#hurry?.();
    this.#takeGathered();
    this.#queue.abandon(new Error(`${reason} before the destination had taken everything`));
  }

  #gather(member: Member<T>, size: number): boolean {
    this.#gathered.push(member);
    this.#bytes += size;
    if (this.#gathered.length >= this.#limits.entries || this.#bytes >= this.#destination.maxBytes)
      this.#start();
    else this.#timer ??= idleTimer(() => this.#start(), this.#limits.ms);
    return !this.#current;
  }

  #takeGathered(): Member<T>[] {
    const members = this.#gathered;
    clearTimeout(this.#timer);
    [this.#gathered, this.#bytes, this.#timer] = [[], 0, undefined];
    return members;
  }

  async #start(): Promise<void> {
    if (this.#current || this.#gathered.length === 0) return;
    const [members, current] = [this.#takeGathered(), new AbortController()];
    this.#current = current;
    this.#queue.pause();
    // Not inside the log call, and after those who wait for the batch before have heard of it.
    await undefined;
    await this.#deliver(members, current.signal);
    await undefined;
    if (current.signal.aborted) return;
    this.#current = undefined;
    this.#queue.resume();
    if (this.#flushes > 0) this.#start();
  }

  async #deliver(members: Member<T>[], signal: AbortSignal): Promise<void> {
    const began = performance.now();
    for (let wait = FIRST_RETRY_MS; !signal.aborted; wait = Math.min(wait * 2, LAST_RETRY_MS)) {
      const items = members.map(({ item }) => item);
      const setback = await this.#destination
        .deliver(items, signal)
        .catch((error): Setback => ({ kind: "retry", error }));
      if (signal.aborted) return;
      if (setback?.kind === "too-large" && members.length > 1) {
        await this.#deliver(members.slice(0, members.length >> 1), signal);
        return this.#deliver(members.slice(members.length >> 1), signal);
      }
      if (setback?.kind === "retry" && !(this.#queue.isFull && performance.now() - began > PATIENCE_MS)) {
        this.#queue.report(setback.error);
        if (await this.#wait(wait, Math.min(setback.afterMs ?? 0, LONGEST_ASKED_MS))) wait = FIRST_RETRY_MS;
        continue;
      }
      this.#queue.reported = undefined;
      const lost = !setback ? 0 : setback.kind === "refused" ? setback.count : members.length;
      for (const [index, { done }] of members.entries())
        done(index >= members.length - lost ? (setback?.error ?? new Error("refused")) : undefined);
      return;
    }
  }

  /** Waits `ms`, which a flush cuts short, and in any case `leastMs`. True if it was cut short. */
  async #wait(ms: number, leastMs: number): Promise<boolean> {
    const until = performance.now() + leastMs;
    const hurried = await new Promise<boolean>((resolve) => {
      const timer = idleTimer(() => resolve(false), ms * (1 - Math.random() / 4));
      this.#hurry = () => {
        clearTimeout(timer);
        resolve(true);
      };
    });
    this.#hurry = undefined;
    const left = until - performance.now();
    if (left > 0) await new Promise<void>((resolve) => idleTimer(resolve, Math.ceil(left)));
    return hurried;
  }
}

/** The output that sends batches to a destination. `owner` names the function that takes the options. */
export function batchOutput<T>(
  owner: string,
  { entries = 1000, ms = 1000 }: BatchOptions,
  destination: BatchDestination<T>,
): OutputObject {
  const batcher = new Batcher(destination, {
    entries: checkInteger(`The entries of ${owner}`, entries, 1),
    ms: checkMs(`The ms of ${owner}`, ms),
  });
  const output: BuiltInOutput = {
    [TRAITS]: { ...destination.traits },
    write: (entry, ledger) => batcher.write(entry, ledger),
    flush: (ms) => batcher.flush(ms),
    close: () => batcher.close("the output was closed"),
  };
  return output;
}
