import { checkFunction, checkOptions, LONGEST_TIMER } from "../checks/options.js";
import type { Entry } from "../contract/entry.js";
import type { OutputObject } from "../contract/parts.js";
import { copyEntry } from "../values/snapshot.js";
import { type BatchOptions, batchOutput } from "./batcher.js";
import { inTime, Overdue } from "./in-time.js";

/** How long a call may take. The limit doubles each time that it is passed, so that a slow `send` gets through. */
const FIRST_LIMIT_MS = 60_000;

/**
 * An output that hands entries to `send` in batches: as snapshots, in order, and one call at a time. If a call
 * throws, rejects or takes too long, the same batch is tried again, with back-off.
 */
export function toBatch(send: (entries: Entry[]) => unknown, options?: BatchOptions): OutputObject {
  checkFunction("The first argument of toBatch()", send);
  let limitMs = FIRST_LIMIT_MS;
  return batchOutput("toBatch()", checkOptions("toBatch()", options, ["entries", "ms"]), {
    maxBytes: Infinity,
    isUsers: true,
    prepare(entry) {
      const meter = { bytes: 0 };
      return [copyEntry(entry, { meter }), meter.bytes];
    },
    async deliver(entries: Entry[], given) {
      const began = performance.now();
      try {
        await inTime(limitMs, given, () => send(entries));
      } catch (error) {
        if (error instanceof Overdue) limitMs = Math.min(limitMs * 2, LONGEST_TIMER);
        throw error;
      }
      if (performance.now() - began < FIRST_LIMIT_MS) limitMs = FIRST_LIMIT_MS;
      return undefined;
    },
  });
}
