import { checkFunction, checkOptions } from "../checks/options.js";
import type { Entry } from "../contract/entry.js";
import type { OutputObject } from "../contract/parts.js";
import { copyEntry } from "../values/snapshot.js";
import { type BatchOptions, batchOutput } from "./batcher.js";

/**
 * An output that hands entries to `send` in batches: as snapshots, in order, and one call at a time. If a call
 * throws or rejects, the same batch is tried again, with back-off.
 */
export function toBatch(send: (entries: Entry[]) => unknown, options?: BatchOptions): OutputObject {
  checkFunction("The first argument of toBatch()", send);
  return batchOutput("toBatch()", checkOptions("toBatch()", options, ["entries", "ms"]), {
    maxBytes: Infinity,
    prepare(entry) {
      const meter = { bytes: 0 };
      return [copyEntry(entry, { meter }), meter.bytes];
    },
    async deliver(entries: Entry[]) {
      await send(entries);
      return undefined;
    },
  });
}
