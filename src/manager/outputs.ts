// Which outputs are open, and how one is asked to flush or close.

import { type Output, traitsOf } from "../contract/parts.js";
import type { Outcome } from "../process/outcome.js";
import { isThenable } from "../values/kinds.js";
import type { AppenderLedger } from "./ledger.js";
import type { Part } from "./wiring.js";

/** Outputs, each with the appender that hears of its failures. One that feeds another comes first. */
export type OutputSet = Map<Output, AppenderLedger>;

export function call(output: Output, step: "flush" | "close" | "shutdown", ledger: AppenderLedger): Outcome {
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
    const shadowed = part.configured?.shadows;
    if (shadowed?.kind === "appender") addOutput(outputs, shadowed.output, part.ledger);
  }
  return outputs;
}
