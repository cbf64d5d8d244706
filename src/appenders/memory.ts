import { checkInteger, checkOptions, checkSize, expect, type Size } from "../checks/options.js";
import type { Entry, Level } from "../contract/entry.js";
import {
  type BuiltInOutput,
  isOutput,
  type Ledger,
  type Output,
  type OutputObject,
  TRAITS,
} from "../contract/parts.js";
import { isThenable } from "../values/kinds.js";
import { copyEntry } from "../values/snapshot.js";
import { NO_LEDGER } from "./losses.js";
import { severityOf } from "./options.js";

/** The options of `toMemory`. */
export interface MemoryOptions {
  /** How many of the latest entries to keep. 1,000 by default, or no limit if `bytes` is given. */
  entries?: number | undefined;
  /** About how much memory they may take. The latest entry is always kept. */
  bytes?: Size | undefined;
  /** On an entry from `level` up, moves all that is kept to an output, or to the appender of that name. */
  dumpOn?: { level: Level | number; to: Output | string } | undefined;
}

/** What `toMemory` gives: an output whose entries can be read. */
export interface MemoryOutput extends OutputObject {
  /** The entries kept, oldest first, with their values as they were at the call. */
  entries(): Entry[];
  /** Writes the entries kept to another output. They stay kept. */
  dump(output: Output): void;
  clear(): void;
}

/** A failing output costs the one entry, and is reported to the recorder's appender. A flush of `awaitedWith` waits for it. */
function writeAll(entries: Entry[], to: Output | string, ledger: Ledger, awaitedWith: Output): void {
  // The entries were counted as written when they were recorded.
  const uncounted: Ledger = { ...NO_LEDGER, fail: (error) => ledger.fail(error) };
  for (const entry of entries) {
    try {
      if (typeof to === "string") {
        ledger.forward(to, entry);
      } else if (TRAITS in to) {
        (to as BuiltInOutput).write(entry, uncounted);
      } else {
        const result = typeof to === "function" ? to(entry) : to.write(entry);
        if (!isThenable(result)) continue;
        if (ledger.waitFor) ledger.waitFor(awaitedWith, result);
        else result.then(undefined, uncounted.fail);
      }
    } catch (error) {
      ledger.fail(error);
    }
  }
}

function checkDumpOn(dumpOn: MemoryOptions["dumpOn"]): { from: number; to: Output | string } | undefined {
  if (dumpOn === undefined) return undefined;
  const { level, to } = checkOptions("the dumpOn of toMemory()", dumpOn, ["level", "to"]);
  expect(typeof to === "string" || isOutput(to), "dumpOn.to", "an output or the name of an appender", to);
  return { from: severityOf("dumpOn.level", level), to };
}

/** An output that keeps the latest entries in memory: for tests, or as a flight recorder. */
export function toMemory(options?: MemoryOptions): MemoryOutput {
  const { entries, bytes, dumpOn } = checkOptions("toMemory()", options, ["entries", "bytes", "dumpOn"]);
  const maxBytes = bytes === undefined ? Infinity : checkSize("The bytes of toMemory()", bytes);
  const defaultEntries = bytes === undefined ? 1000 : Infinity;
  const maxEntries =
    entries === undefined ? defaultEntries : checkInteger("The entries of toMemory()", entries, 1);
  const trigger = checkDumpOn(dumpOn);
  const to = trigger?.to;

  /** By sequence number, from `oldest` to just below `next`. */
  const kept = new Map<number, { entry: Entry; bytes: number }>();
  let [oldest, next, total] = [0, 0, 0];
  let lastLedger = NO_LEDGER;

  const output: MemoryOutput & BuiltInOutput = {
    [TRAITS]: typeof to === "string" ? { appenders: [to] } : { outputs: to ? [to] : [] },
    write(entry: Entry, ledger: Ledger = NO_LEDGER) {
      lastLedger = ledger;
      const size = { bytes: 0 };
      const copy = copyEntry(entry, { meter: size });
      kept.set(next++, { entry: copy, bytes: size.bytes });
      total += size.bytes;
      while (kept.size > maxEntries || (total > maxBytes && kept.size > 1)) {
        total -= kept.get(oldest)?.bytes ?? 0;
        kept.delete(oldest++);
      }
      if (trigger && entry.severity >= trigger.from) {
        const history = output.entries();
        output.clear();
        writeAll(history, trigger.to, ledger, typeof to === "string" || !to ? output : to);
      }
    },
    entries: () => Array.from(kept.values(), ({ entry }) => entry),
    dump(target) {
      expect(isOutput(target), "The argument of dump()", "an output", target);
      writeAll(output.entries(), target, lastLedger, output);
    },
    clear() {
      kept.clear();
      oldest = next;
      total = 0;
    },
  };
  return output;
}
