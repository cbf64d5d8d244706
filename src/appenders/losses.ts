import type { Entry } from "../contract/entry.js";
import type { Ledger } from "../contract/parts.js";
import { countEntries, createNote } from "../log/note.js";
import { createAlarm } from "../process/alarm.js";
import { escapeControls } from "../values/escape.js";
import { messageOf } from "../values/thrown.js";
import { nativeConsole } from "./native-console.js";

const alarm = createAlarm((message) => nativeConsole("error", ["patchlog: %s", escapeControls(message)]));

/** The ledger of an output that is called directly, not as an appender. */
export const NO_LEDGER: Ledger = {
  drop() {},
  isTakenBy: () => false,
  fail: (error) => alarm(`An output failed: ${messageOf(error)}`),
  forward: (appender) => alarm(`Only a registered output can write to the appender "${appender}".`),
};

/** Counts what an output drops during an outage, to say so in that output once it works again. */
export class Losses {
  count = 0;
  #cause: string | undefined;

  /** Counts one entry as dropped. */
  drop(ledger: Ledger): void {
    ledger.drop();
    this.count++;
  }

  /** Notes why entries are being dropped. True if that is news, so that an outage is reported once. */
  blame(error: unknown): boolean {
    const known = this.#cause;
    this.#cause = messageOf(error);
    return known !== this.#cause;
  }

  /** The entry that tells of the outage. */
  note(): Entry {
    return createNote(`Dropped ${countEntries(this.count)}: ${this.#cause}`, { dropped: this.count });
  }

  /** Ends the outage. */
  reset(): void {
    this.count = 0;
    this.#cause = undefined;
  }
}
