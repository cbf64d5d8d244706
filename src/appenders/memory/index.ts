import { checkInteger, checkOptions, checkSize, expect, type Size } from "../../checks/options.js";
import { BY_AND_TO, failAsTooOld } from "../../checks/version.js";
import type { Entry, Threshold } from "../../contract/entry.js";
import {
  type BuiltInOutput,
  isOutput,
  type Ledger,
  type Output,
  type OutputObject,
  TRAITS,
} from "../../contract/parts.js";
import { jsonOf } from "../../formats/json/value.js";
import { severityOf } from "../../log/threshold.js";
import { detach } from "../../values/copier.js";
import { read } from "../../values/fields.js";
import { isObject, isThenable } from "../../values/kinds.js";
import { NO_LEDGER } from "../losses.js";
import { Kept } from "./kept.js";

/** The options of `toMemory`. */
export interface MemoryOptions {
  /** How many of the latest entries to keep. 1,000 by default, or no limit if `bytes` is given. */
  entries?: number | undefined;
  /** About how much memory they may take. The latest entry is always kept. */
  bytes?: Size | undefined;
  /** A field, such as `"request_id"`. Only entries with it are kept, and a dump moves only those with the same value. */
  by?: string | undefined;
  /** On an entry from `level` up, moves all that is kept to an output, or to the appender of that name. */
  dumpOn?: { level: Threshold | number; to: Output | string } | undefined;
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
  const { entries, bytes, by, dumpOn } = checkOptions("toMemory()", options, [
    "entries",
    "bytes",
    "by",
    "dumpOn",
  ]);
  expect(by === undefined || (typeof by === "string" && by), "The by of toMemory()", "a field name", by);
  const maxBytes = bytes === undefined ? Infinity : checkSize("The bytes of toMemory()", bytes);
  const defaultEntries = bytes === undefined ? 1000 : Infinity;
  const maxEntries =
    entries === undefined ? defaultEntries : checkInteger("The entries of toMemory()", entries, 1);
  const trigger = checkDumpOn(dumpOn);
  const to = trigger?.to;

  const kept = new Kept(maxEntries, maxBytes);
  /** The appender that a dump must not give the same entry twice. */
  const twin = by !== undefined && typeof to === "string" ? to : undefined;
  let lastLedger = NO_LEDGER;

  const output: MemoryOutput & BuiltInOutput = {
    [TRAITS]:
      typeof to === "string"
        ? { appenders: [to], asksTakers: twin !== undefined }
        : { outputs: to ? [to] : [] },
    write(entry: Entry, ledger: Ledger = NO_LEDGER) {
      lastLedger = ledger;
      const value = by !== undefined && Object.hasOwn(entry.fields, by) ? read(entry.fields, by) : undefined;
      if (by !== undefined && (value === undefined || value === null)) return;
      const group = isObject(value) ? jsonOf(value) : detach(String(value));
      const isTaken = twin !== undefined && (ledger.isTakenBy ?? failAsTooOld(BY_AND_TO)).call(ledger, twin);
      kept.add(entry, group, isTaken);
      if (trigger && entry.severity >= trigger.from)
        writeAll(kept.take(group), trigger.to, ledger, typeof trigger.to === "string" ? output : trigger.to);
    },
    entries: () => kept.entries(),
    dump(target) {
      expect(isOutput(target), "The argument of dump()", "an output", target);
      writeAll(output.entries(), target, lastLedger, output);
    },
    clear: () => kept.clear(),
  };
  return output;
}
