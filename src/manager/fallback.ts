import type { ReleaseReason } from "../contract/hub.js";
import type { Output } from "../contract/parts.js";
import { INFO } from "../log/levels.js";
import { createNote } from "../log/note.js";
import type { AppenderLedger } from "./ledger.js";
import type { AppenderPart } from "./wiring.js";

const WHY: Record<ReleaseReason, string> = {
  full: "it was full",
  timer: "set-up did not finish in time",
  exit: "the process is ending",
  flush: "flush() was called",
  shutdown: "shutdown() was called",
  test: "it held a warning, which this test runner would have lost",
};

/** Where entries go that no appender was ever meant for, or whose appender has been shut down. */
export class FallbackLog {
  appender: AppenderPart;
  /** The lowest severity that it takes from unclaimed logs. */
  min = INFO;
  /** The reason of a release of the cache that it has not told of yet. */
  untold: ReleaseReason | undefined;

  constructor(output: Output, ledger: AppenderLedger) {
    // A release is explained at the latest just before the first entry.
    this.appender = { kind: "appender", name: "fallback", output, ledger, modifiers: [() => this.tellWhy()] };
  }

  tellWhy(): void {
    const { untold, appender } = this;
    if (!untold) return;
    this.untold = undefined;
    const why = `Released the startup cache because ${WHY[untold]}. Call flushLogCache() once logging is set up.`;
    appender.ledger.write(appender.output, createNote(why));
  }
}
