import { expect } from "../../checks/options.js";
import { mark, markOf, OUTPUT } from "../../contract/marks.js";
import { type BuiltInOutput, type OutputObject, TRAITS } from "../../contract/parts.js";
import { memoize } from "../../formats/memo.js";
import { UnderWay } from "../../process/under-way.js";
import { activeContext } from "../../values/span.js";
import { Queue } from "../queue.js";
import { wellFormed } from "../well-formed.js";
import { createRecordClock } from "./clock.js";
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
  const loggerFor = memoize((log) => provider.getLogger(wellFormed(log)));
  const clock = createRecordClock();
  /** Since the latest flush began. */
  let handedOver = 0;
  const flushes = new UnderWay();
  /** The ticket of the flush that is to follow the one under way. */
  let next: number | undefined;

  /** One at a time: asked again meanwhile, the SDK answers at once and does nothing. */
  const runFlushes = async (): Promise<void> => {
    while (next !== undefined) {
      const ticket = next;
      next = undefined;
      try {
        await provider.forceFlush?.();
        queue.reported = undefined;
        flushes.end(ticket, true);
      } catch (error) {
        queue.report(error);
        flushes.end(ticket, false);
      }
    }
  };
  const flushProvider = async (ms?: number): Promise<boolean> => {
    const isIdle = flushes.size === 0;
    handedOver = 0;
    next ??= flushes.begin();
    const flushed = flushes.settled(ms);
    if (isIdle) runFlushes();
    return flushed;
  };

  const queue = new Queue<{ log: string; record: object }>({
    prepare(entry) {
      const [record, size] = recordOf(entry);
      // By the time that it is handed over, another span may be active.
      return [
        { log: entry.log, record: { ...record, timestamp: clock(entry.time), context: activeContext() } },
        size,
      ];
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
        return flushes.size > 0
          ? Promise.resolve(flushes.settled()).then(() => provider.shutdown?.())
          : provider.shutdown?.();
      },
    },
    write: (entry, ledger) => queue.add(entry, ledger),
    async flush(ms) {
      const complete = await queue.flush(ms);
      return (await flushProvider(ms)) && complete;
    },
    close,
  };
  return output;
}
