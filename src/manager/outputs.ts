// Which outputs are open, and how one is asked to flush or close.

import { type BuiltInOutput, type Output, type OutputObject, traitsOf } from "../contract/parts.js";
import { type Outcome, within } from "../process/outcome.js";
import { isThenable } from "../values/kinds.js";
import type { AppenderLedger } from "./ledger.js";
import type { Part } from "./wiring.js";

/** Outputs, each with the appender that hears of its failures. One that feeds another comes first. */
export type OutputSet = Map<Output, AppenderLedger>;

/** Asks an output to flush or close, and waits for its answer for at most `ms`. */
export function call(
  output: Output,
  step: "flush" | "close" | "shutdown",
  ledger: AppenderLedger,
  ms: number,
): Outcome {
  const failed = (error: unknown): false => {
    ledger.fail(error);
    return false;
  };
  try {
    const result = typeof output === "function" || ask(output, step, ms);
    if (!isThenable(result)) return result !== false;
    return within(
      Promise.resolve(result).then((ok) => ok !== false, failed),
      ms,
    );
  } catch (error) {
    return failed(error);
  }
}

function ask(output: OutputObject, step: "flush" | "close" | "shutdown", ms: number): unknown {
  const traits = traitsOf(output);
  if (step === "flush") return traits ? (output as BuiltInOutput).flush?.(ms) : output.flush?.();
  return step === "shutdown" && traits?.shutdown ? traits.shutdown() : output.close?.();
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
