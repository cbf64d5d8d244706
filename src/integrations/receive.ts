import { decodeEntry, type Envelope } from "../appenders/parent/wire.js";
import { expect } from "../log/options.js";
import type { Engine } from "../manager/engine.js";
import { isEntry } from "../manager/steps.js";

/** A `Worker`, or the `ChildProcess` of a `fork`. */
export interface MessageSource {
  on(event: "message", listener: (message: unknown) => void): unknown;
  off(event: "message", listener: (message: unknown) => void): unknown;
}

const receiving = new WeakMap<Engine, WeakMap<MessageSource, () => void>>();

/** Sends what a worker's `toParent` output gets through the rules of `engine`. Returns the undo function. */
export function receiveFrom(engine: Engine, source: MessageSource): () => void {
  const isSource = typeof source?.on === "function" && ("postMessage" in source || "send" in source);
  expect(isSource, "The argument of receiveFrom()", "a Worker, or a child process from fork()", source);
  const sources = receiving.get(engine) ?? new WeakMap();
  receiving.set(engine, sources);
  // A second call must not double the entries.
  sources.get(source)?.();

  const listener = (message: unknown): void => {
    const { patchlog, entry: text, taken } = (message ?? {}) as Partial<Envelope>;
    if (patchlog !== 1) return;
    try {
      const entry = decodeEntry(text as string);
      if (!isEntry(entry)) throw new TypeError("the message holds no entry");
      engine.accept(entry);
    } catch (error) {
      engine.failures.failed("OUTPUT_FAILED", "Receiving from a worker", error);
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
