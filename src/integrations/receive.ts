import { decodeEntry } from "../appenders/parent/wire.js";
import { expect } from "../checks/options.js";
import type { Envelope } from "../contract/envelope.js";
import type { Inlet } from "../contract/owner.js";
import { isEntry } from "../manager/steps.js";

/** A `Worker`, or the `ChildProcess` of a `fork`. */
export interface MessageSource {
  on(event: "message", listener: (message: unknown) => void): unknown;
  off(event: "message", listener: (message: unknown) => void): unknown;
}

/** Sends what a worker's `toParent` output gets through the rules of `inlet`. Returns the undo function. */
export function receiveIn(inlet: Inlet, source: MessageSource): () => void {
  const isSource = typeof source?.on === "function" && ("postMessage" in source || "send" in source);
  expect(isSource, "The argument of receiveFrom()", "a Worker, or a child process from fork()", source);
  inlet.sources ??= new WeakMap();
  const { sources } = inlet;
  // A second call must not double the entries.
  sources.get(source)?.();

  const listener = (message: unknown): void => {
    const { patchlog, entry: text, taken } = (message ?? {}) as Partial<Envelope>;
    if (patchlog !== 1) return;
    try {
      const entry = decodeEntry(text as string);
      if (!isEntry(entry)) throw new TypeError("the message holds no entry");
      inlet.accept(entry);
    } catch (error) {
      inlet.failures.failed("OUTPUT_FAILED", "Receiving from a worker", error);
    }
    if (!(taken instanceof Int32Array)) return;
    Atomics.add(taken, 0, 1);
    Atomics.notify(taken, 0);
  };
  const undo = (): void => void source.off("message", listener);
  source.on("message", listener);
  sources.set(source, undo);
  return undo;
}
