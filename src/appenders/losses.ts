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

/** A failure with the destination's own words. They are reported but never sent back, as they may quote what it refuses. */
export class Quoting extends Error {
  constructor(
    readonly summary: string,
    words: string,
  ) {
    super(words ? `${summary}: ${words}` : summary);
  }
}

/** What tells one failure from another. The destination's words may have a row's number or a request's id in them. */
export const gistOf = (error: unknown): string =>
  error instanceof Quoting ? error.summary + error.message.replace(/\w*\d\w*/g, "") : messageOf(error);

/** Counts what an output drops during an outage, to say so in that output once it works again. */
export class Losses {
  count = 0;
  #cause: string | undefined;
  #gist: string | undefined;

  /** Counts one entry as dropped. */
  drop(ledger: Ledger): void {
    ledger.drop();
    this.count++;
  }

  /** Notes why entries are being dropped. True if that is news, so that an outage is reported once. */
  blame(error: unknown): boolean {
    const known = this.#gist;
    this.#gist = gistOf(error);
    this.#cause = error instanceof Quoting ? error.summary : this.#gist;
    return known !== this.#gist;
  }

  /** The entry that tells of the outage. */
  note(): Entry {
    return createNote(`Dropped ${countEntries(this.count)}: ${this.#cause}`, { dropped: this.count });
  }

  /** Ends the outage. */
  reset(): void {
    this.count = 0;
    this.#cause = this.#gist = undefined;
  }
}
