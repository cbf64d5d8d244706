import { checkFunction, fail } from "../checks/options.js";
import { isThenable } from "../values/kinds.js";
import { EMPTY_WIRING, type Wiring } from "./wiring.js";

interface Transaction {
  readonly onCommit: (() => void)[];
  readonly onRollback: (() => void)[];
}

function refuseAsync(): never {
  return fail(
    "transaction() takes a synchronous function. Await what you need first, then make the changes.",
    "ASYNC_TRANSACTION",
  );
}

function restorer(map: Map<unknown, unknown>): () => void {
  const saved = [...map];
  return () => {
    map.clear();
    for (const [key, value] of saved) map.set(key, value);
  };
}

/** Holds the wiring, and changes it one transaction at a time. */
export class Transactions {
  /** What entries follow. */
  live: Wiring = EMPTY_WIRING;
  /** What set-up calls see: `live`, with the changes of the open transaction. */
  draft: Wiring = EMPTY_WIRING;
  #open: Transaction | undefined;
  readonly #afterwards: (() => void)[] = [];
  readonly #protected: Map<unknown, unknown>[] = [];

  constructor(private readonly committed: (previous: Wiring) => void) {}

  /** Has a transaction that fails put this map back as it was. */
  protect(map: Map<unknown, unknown>): void {
    this.#protected.push(map);
  }

  change(next: (wiring: Wiring) => Wiring): void {
    this.draft = next(this.draft);
    if (!this.#open) this.#commit();
  }

  /** Runs `effect` once the changes so far are live, or never if they are rolled back. */
  onCommit(effect: () => void): void {
    if (this.#open) this.#open.onCommit.push(effect);
    else effect();
  }

  /** Runs `undo` if the open transaction fails. */
  onRollback(undo: () => void): void {
    this.#open?.onRollback.push(undo);
  }

  /** Runs `effect` once no transaction is open, however that ends. */
  afterwards(effect: () => void): void {
    if (this.#open) this.#afterwards.push(effect);
    else effect();
  }

  transaction<T>(fn: () => T): T {
    try {
      return this.#run(fn);
    } finally {
      if (!this.#open) for (const effect of this.#afterwards.splice(0)) effect();
    }
  }

  #run<T>(fn: () => T): T {
    checkFunction("The argument of transaction()", fn);
    if (Object.prototype.toString.call(fn).includes("Async")) refuseAsync();
    const [outer, before] = [this.#open, this.draft];
    const inner: Transaction = { onCommit: [], onRollback: this.#protected.map(restorer) };
    let result: T;
    this.#open = inner;
    try {
      result = fn();
      if (isThenable(result)) refuseAsync();
    } catch (error) {
      this.draft = before;
      for (const undo of inner.onRollback.reverse()) undo();
      throw error;
    } finally {
      this.#open = outer;
    }
    if (!outer) this.#commit();
    for (const undo of inner.onRollback) this.onRollback(undo);
    for (const effect of inner.onCommit) this.onCommit(effect);
    return result;
  }

  #commit(): void {
    const previous = this.live;
    this.live = this.draft;
    if (previous !== this.live) this.committed(previous);
  }
}
