// The life cycle of outputs. Steps that answer at once are not awaited, so a synchronous output is
// flushed and closed by the time the call that asked for it returns.

import { type Output, traitsOf } from "../contract/parts.js";
import { within } from "../process/idle.js";
import { isThenable } from "../values/kinds.js";
import type { AppenderLedger } from "./ledger.js";
import { PendingWrites } from "./pending.js";
import type { Part } from "./wiring.js";

/** Whether a step went well: now or later. Never rejects. */
type Outcome = boolean | Promise<boolean>;

/** Outputs, each with the appender that hears of its failures. One that feeds another comes first. */
export type OutputSet = Map<Output, AppenderLedger>;

const andThen = (outcome: Outcome, next: (ok: boolean) => Outcome): Outcome =>
  typeof outcome === "boolean" ? next(outcome) : outcome.then(next);

function all(outcomes: Outcome[]): Outcome {
  if (outcomes.every((outcome) => typeof outcome === "boolean")) return outcomes.every(Boolean);
  return Promise.all(outcomes).then((results) => results.every(Boolean));
}

function call(output: Output, step: "flush" | "close" | "shutdown", ledger: AppenderLedger): Outcome {
  const failed = (error: unknown): false => {
    ledger.fail(error);
    return false;
  };
  try {
    if (typeof output === "function") return true;
    const last = step === "shutdown" && traitsOf(output)?.shutdown;
    const result = last ? last() : output[step === "flush" ? step : "close"]?.();
    return isThenable(result) ? Promise.resolve(result).then((ok) => ok !== false, failed) : result !== false;
  } catch (error) {
    return failed(error);
  }
}

/** Adds an output and those it writes to. */
export function addOutput(outputs: OutputSet, output: Output, ledger: AppenderLedger): OutputSet {
  if (outputs.has(output)) return outputs;
  outputs.set(output, ledger);
  for (const inner of traitsOf(output)?.outputs ?? []) addOutput(outputs, inner, ledger);
  return outputs;
}

/** The outputs of the appenders that are open. */
export function openOutputs(parts: readonly Part[]): OutputSet {
  const outputs: OutputSet = new Map();
  for (const part of parts) {
    if (part.kind !== "appender" || part.closed) continue;
    addOutput(outputs, part.output, part.ledger);
    const hidden = part.configured?.hides;
    if (hidden?.kind === "appender") addOutput(outputs, hidden.output, part.ledger);
  }
  return outputs;
}

/** Flushes and closes outputs, and knows what is still under way. */
export class Outputs {
  readonly #pending = new WeakMap<Output, PendingWrites>();
  readonly #closing = new Set<Promise<boolean>>();
  readonly #inUse: (output: Output) => boolean;

  constructor(inUse: (output: Output) => boolean) {
    this.#inUse = inUse;
  }

  /** The async writes of an output, which a flush must wait for. */
  pendingOf(output: Output): PendingWrites {
    const pending = this.#pending.get(output) ?? new PendingWrites();
    this.#pending.set(output, pending);
    return pending;
  }

  /** Flushes `outputs`, and waits for those being closed. The wait keeps the process alive, so it settles. */
  async flush(outputs: OutputSet, ms: number, answered?: (output: Output) => void): Promise<boolean> {
    const flushes = [...outputs].map(([output, ledger]) =>
      andThen(this.#drain(output, ledger), (ok) => {
        answered?.(output);
        return ok;
      }),
    );
    return within(all([...flushes, ...this.#closing]), ms);
  }

  /** The flush at a normal end, whose result nobody reads. So an output that is late is reported. */
  async flushAtEnd(outputs: OutputSet, ms: number): Promise<boolean> {
    const late = new Map(outputs);
    const drained = await this.flush(outputs, ms, (output) => late.delete(output));
    for (const [output, ledger] of late) {
      // Built-in outputs and unsettled writes count their own losses.
      if (!traitsOf(output) && !this.#pending.get(output)?.settled())
        ledger.fail(new Error("its flush had not ended when the process did, so entries may be lost"));
    }
    return drained;
  }

  /** Flushes, then closes. An output that does not answer in `ms` is closed all the same, and its writes are given up. */
  close(outputs: OutputSet, ms: number, step: "close" | "shutdown"): Outcome {
    const deadline = performance.now() + ms;
    const closes = [...outputs].map(([output, ledger]) =>
      andThen(within(this.#drain(output, ledger), ms), (drained) => {
        // It may have been registered again while it drained.
        if (this.#inUse(output)) return drained;
        this.#pending.get(output)?.abandon("it was closed");
        const closed = within(call(output, step, ledger), Math.max(0, deadline - performance.now()));
        return andThen(closed, (ok) => ok && drained);
      }),
    );
    const outcome = all(closes);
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

  #drain(output: Output, ledger: AppenderLedger): Outcome {
    // Asked at once as well as afterwards: an output that batches may settle its writes only when flushed.
    const writes = this.#pending.get(output)?.settled();
    const flushed = call(output, "flush", ledger);
    if (!writes) return flushed;
    return andThen(all([flushed, writes]), (ok) => all([ok, call(output, "flush", ledger)]));
  }
}
