import { expect } from "../../checks/options.js";
import { mark, markOf, OUTPUT } from "../../contract/marks.js";
import { type BuiltInOutput, type OutputObject, TRAITS } from "../../contract/parts.js";
import { memoize } from "../../formats/memo.js";
import { activeContext } from "../../values/span.js";
import { Queue } from "../queue.js";
import { recordOf } from "./record.js";

/** The part of an OpenTelemetry `LoggerProvider` that patchlog uses. */
export interface LoggerProviderLike {
  getLogger(name: string): { emit(record: object): void };
  forceFlush?(): Promise<unknown>;
  shutdown?(): Promise<unknown>;
}

/** The SDK drops what its queue cannot hold, 2,048 records by default, and tells nobody. So after this many it is flushed. */
const PACE = 512;

/**
 * An output that hands entries to the OpenTelemetry SDK, which batches, retries and exports them. The log's
 * name is the scope. `shutdown()` shuts the provider down; erasing or replacing the appender only flushes it.
 */
export function toOpenTelemetry(provider: LoggerProviderLike): OutputObject {
  expect(
    typeof provider?.getLogger === "function",
    "The argument of toOpenTelemetry()",
    "a LoggerProvider",
    provider,
  );
  // One for each provider, since two would defeat each other's pacing.
  return markOf<OutputObject>(provider, OUTPUT) ?? mark(provider, OUTPUT, createOutput(provider));
}

function createOutput(provider: LoggerProviderLike): OutputObject {
  const loggerFor = memoize((log) => provider.getLogger(log));
  /** Since the latest flush began. */
  let handedOver = 0;
  let flushing: Promise<boolean> | undefined;

  /** One at a time: asked again meanwhile, the SDK answers at once and does nothing. */
  const flushProvider = (): Promise<boolean> => {
    handedOver = 0;
    const start = async (): Promise<boolean> => {
      try {
        await provider.forceFlush?.();
        queue.reported = undefined;
        return true;
      } catch (error) {
        queue.report(error);
        return false;
      }
    };
    const next = flushing ? flushing.then(start) : start();
    flushing = next;
    next.then(() => {
      if (flushing === next) flushing = undefined;
    });
    return next;
  };

  const queue = new Queue<{ log: string; record: object }>({
    prepare(entry) {
      const [record, size] = recordOf(entry);
      // By the time that it is handed over, another span may be active.
      return [{ log: entry.log, record: { ...record, context: activeContext() } }, size];
    },
    send({ log, record }, done) {
      loggerFor(log).emit(record);
      done();
      if (++handedOver < PACE || !provider.forceFlush) return true;
      flushProvider().then(() => queue.resume());
      return false;
    },
  });
  const close = (): void =>
    queue.abandon(new Error("the output was closed before the SDK had taken everything"));

  const output: BuiltInOutput = {
    [TRAITS]: {
      shutdown() {
        close();
        return flushing ? flushing.then(() => provider.shutdown?.()) : provider.shutdown?.();
      },
    },
    write: (entry, ledger) => queue.add(entry, ledger),
    async flush() {
      const complete = await queue.flush();
      return (await flushProvider()) && complete;
    },
    close,
  };
  return output;
}
