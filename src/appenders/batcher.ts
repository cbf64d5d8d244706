// Gathers a queue's entries into batches, and delivers those one at a time, with retries.

import { checkInteger, checkMs } from "../checks/options.js";
import type { Entry } from "../contract/entry.js";
import type { BuiltInOutput, OutputObject, Traits } from "../contract/parts.js";
import { TRAITS } from "../contract/parts.js";
import { idleTimer } from "../process/exit.js";
import { IdleFlush } from "../process/idle.js";
import type { Outcome } from "../process/outcome.js";
import { NO_LEDGER } from "./losses.js";
import { type Destination, Queue } from "./queue.js";
import { generationNow, isContextLost, whileSending } from "./sending.js";

const [FIRST_RETRY_MS, LAST_RETRY_MS] = [100, 10_000];
/** A destination's wish to be left alone is granted for this long. A day would stop the output for a day. */
const LONGEST_ASKED_MS = 60_000;
/** A batch that has failed for this long is given up once the queue behind it is full. It may be the batch's fault. */
const PATIENCE_MS = 60_000;
/**
 * How often one batch is halved in search of bad entries, for two more requests each: until the server has taken a part
 * of it, and in all. One bad entry among 1,000 takes ten.
 */
const [FIRST_HALVINGS, MAX_HALVINGS] = [32, 100];
/** The application's entries are of generation 0, and those that sending them caused of 1. No later one is sent. */
const LAST_GENERATION = 1;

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
  /** Nothing was stored, and a part of the batch may fare better. */
  | { readonly kind: "too-large" | "bad-entries"; readonly error: unknown };

export interface BatchDestination<T> extends Pick<Destination<T>, "prepare"> {
  /** A rejection calls for a retry. `signal` is aborted when the batch is given up. */
  deliver(items: T[], signal: AbortSignal): Promise<Setback | undefined>;
  /** The sizes in a batch of several entries add up to no more. */
  readonly maxBytes: number;
  /** Whether `deliver` runs the application's own code, whose entries are worth sending. */
  readonly isUsers?: boolean;
  /** Reported with the first entry. */
  readonly problem?: string | undefined;
  readonly traits?: Traits | undefined;
}

interface Prepared<T> {
  readonly item: T;
  readonly size: number;
  readonly generation: number;
}

interface Member<T> extends Prepared<T> {
  readonly done: (error?: unknown) => void;
}

class Batcher<T> {
  readonly #destination: BatchDestination<T>;
  readonly #limits: { entries: number; ms: number };
  readonly #queue: Queue<Prepared<T>>;
  #gathered: Member<T>[] = [];
  #bytes = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** Set while a batch is under way. */
  #current: AbortController | undefined;
  /** The generation of what that batch causes. */
  #caused = 0;
  #halvings = 0;
  #halvingsAllowed = FIRST_HALVINGS;
  /** Whether what is gathered should have gone while that batch was under way. */
  #isDue = false;
  #problem: string | undefined;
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
    this.#problem = destination.problem;
    this.#queue = new Queue({
      prepare: (entry) => {
        const [item, size] = destination.prepare(entry);
        // Without a context, any entry that comes during a delivery may be caused by it.
        const generation = isContextLost && this.#current ? this.#caused : generationNow();
        return [{ item, size, generation }, size];
      },
      send: ({ item, size, generation }, done) => this.#gather({ item, size, generation, done }),
    });
  }

  write(entry: Entry, ledger = NO_LEDGER): void {
    if (generationNow() > LAST_GENERATION) {
      // Only counted. A note or a report of it would be one more thing to send.
      ledger.drop();
      return;
    }
    const problem = this.#problem;
    this.#problem = undefined;
    if (problem) ledger.fail(new Error(problem));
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

  #gather(member: Member<T>): boolean {
    // One that does not fit begins the next batch.
    if (this.#bytes + member.size > this.#destination.maxBytes) this.#start();
    this.#gathered.push(member);
    this.#bytes += member.size;
    if (this.#isFull) this.#start();
    // One that is only suspected of coming from a delivery waits for company, so that no chain goes on by itself.
    else if (member.generation <= LAST_GENERATION)
      this.#timer ??= idleTimer(() => this.#start(), this.#limits.ms);
    return !this.#current;
  }

  get #isFull(): boolean {
    return this.#gathered.length >= this.#limits.entries || this.#bytes >= this.#destination.maxBytes;
  }

  #takeGathered(): Member<T>[] {
    const members = this.#gathered;
    clearTimeout(this.#timer);
    [this.#gathered, this.#bytes, this.#timer, this.#isDue] = [[], 0, undefined, false];
    return members;
  }

  async #start(): Promise<void> {
    if (this.#gathered.length === 0) return;
    this.#isDue = true;
    if (this.#current) return;
    const [members, current] = [this.#takeGathered(), new AbortController()];
    this.#current = current;
    this.#caused = 1 + members.reduce((least, { generation }) => Math.min(least, generation), Infinity);
    [this.#halvings, this.#halvingsAllowed] = [0, FIRST_HALVINGS];
    this.#queue.pause();
    // Not inside the log call, and after those who wait for the batch before have heard of it.
    await undefined;
    await this.#deliver(members, current.signal);
    await undefined;
    if (current.signal.aborted) return;
    this.#current = undefined;
    if (this.#isFull) return this.#start();
    this.#queue.resume();
    if (this.#flushes > 0 || this.#isDue) this.#start();
  }

  async #deliver(members: Member<T>[], signal: AbortSignal): Promise<void> {
    const began = performance.now();
    for (let wait = FIRST_RETRY_MS; !signal.aborted; wait = Math.min(wait * 2, LAST_RETRY_MS)) {
      const items = members.map(({ item }) => item);
      const setback = await whileSending(this.#destination.isUsers ? this.#caused : Infinity, () =>
        this.#destination.deliver(items, signal),
      ).catch((error): Setback => ({ kind: "retry", error }));
      if (signal.aborted) return;
      if (members.length > 1 && this.#isHalvedAfter(setback)) {
        await this.#deliver(members.slice(0, members.length >> 1), signal);
        return this.#deliver(members.slice(members.length >> 1), signal);
      }
      if (setback?.kind === "retry" && !(this.#queue.isFull && performance.now() - began > PATIENCE_MS)) {
        this.#queue.report(setback.error);
        if (await this.#wait(wait, Math.min(setback.afterMs ?? 0, LONGEST_ASKED_MS))) wait = FIRST_RETRY_MS;
        continue;
      }
      this.#queue.reported = undefined;
      if (!setback) this.#halvingsAllowed = MAX_HALVINGS;
      const lost = !setback ? 0 : setback.kind === "refused" ? setback.count : members.length;
      for (const [index, { done }] of members.entries())
        done(index >= members.length - lost ? (setback?.error ?? new Error("refused")) : undefined);
      return;
    }
  }

  #isHalvedAfter(setback: Setback | undefined): boolean {
    return setback?.kind === "bad-entries"
      ? this.#halvings++ < this.#halvingsAllowed
      : setback?.kind === "too-large";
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
