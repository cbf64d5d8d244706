// One output's use of a ring.

import type { Entry } from "../../contract/entry.js";
import type { Ledger } from "../../contract/parts.js";
import type { Encoder } from "../../formats/encoder.js";
import { LineWriter, type Sink } from "../line-writer.js";
import { RingSink, type User } from "./sink.js";

export class RingWriter implements User {
  readonly #path: string;
  readonly #size: number;
  readonly #lines: LineWriter;
  /** Nothing once it is closed. An entry that comes after that opens it again. */
  #sink: RingSink | undefined;
  #isStarted = false;
  #hasWritten = false;

  /** Throws if the ring is refused. */
  constructor(path: string, size: number, encoder: Encoder) {
    this.#path = path;
    this.#size = size;
    const sink: Sink = {
      midLine: false,
      prepare: () => this.start().prepare(),
      write: (bytes, offset, length) => (this.#sink as RingSink).write(bytes, offset, length),
    };
    this.#lines = new LineWriter(sink, encoder, { bytes: 0 });
    this.#sink = RingSink.join(path, size, this, true);
  }

  /** A ring that another output has open gets this one's size only now, as a reload may yet have been refused. */
  start(): RingSink {
    this.#sink ??= RingSink.join(this.#path, this.#size, this, false);
    if (!this.#isStarted) {
      this.#isStarted = true;
      this.#sink.resize(this.#size);
    }
    return this.#sink;
  }

  write(entry: Entry, ledger?: Ledger): void {
    this.#hasWritten = true;
    this.#lines.write(entry, ledger);
  }

  report(error: Error): void {
    if (this.#hasWritten) this.#lines.report(error);
    else this.#lines.reportLater(error);
  }

  flush(): boolean | Promise<boolean> {
    return this.#lines.flush();
  }

  close(): boolean {
    const complete = this.#lines.close();
    this.#sink?.leave(this);
    this.#sink = undefined;
    return complete;
  }
}
