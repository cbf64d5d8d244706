// Gives a file its line writer. One whose buffer is to be mapped writes unbuffered for as long as that cannot be done.

import type { Entry } from "../../contract/entry.js";
import type { Ledger } from "../../contract/parts.js";
import type { Encoder } from "../../formats/encoder.js";
import { LineWriter } from "../line-writer.js";
import { preventBacklog } from "../node-streams.js";
import type { Batching } from "../options.js";
import { createBufferFile } from "./buffer-file.js";
import type { LiveFile } from "./live-file.js";
import { whyNoMapping } from "./mapping.js";
import { Retry, reasonOf } from "./retry.js";

const AS_SAFE = "which is as safe but slower";

export class FileWriter {
  lines: LineWriter;
  /** The line writer that got the latest entry, and so knows which appender hears of failures. */
  #used: LineWriter | undefined;
  readonly #early: unknown[];
  #mapping: Retry | undefined;
  /** The process's own descriptor, if entries go there unbuffered and so must not wait behind Node's stream. */
  readonly #shared: number | undefined;
  #allowBacklog: (() => void) | undefined;

  /** `log` is the file's real path. `early` are the failures so far, which are reported with the first entry. */
  constructor(file: LiveFile, log: string, encoder: Encoder, batching: Batching, early: unknown[]) {
    this.#early = early;
    const atFirst = batching.mapped ? { bytes: 0 } : batching;
    this.#shared = atFirst.bytes === 0 ? file.named : undefined;
    this.lines = new LineWriter(file, encoder, atFirst);
    if (!batching.mapped) return;

    /** Gives the reason if the buffer can never be mapped, and throws if it cannot be made now. */
    const map = (): string | undefined => {
      if (file.mode === undefined) return "only a regular file can have a mapped buffer";
      const obstacle = whyNoMapping();
      if (obstacle) return obstacle;
      const journal = createBufferFile(log, batching.bytes, file.mode, () => file.position());
      if (!journal) return "the system refused to map it";
      this.lines.close();
      this.lines = new LineWriter(file, encoder, batching, journal);
      return undefined;
    };
    try {
      const obstacle = map();
      if (obstacle)
        early.push(
          new Error(`its buffer cannot be mapped, so it writes unbuffered, ${AS_SAFE}: ${obstacle}`),
        );
    } catch (cause) {
      const message = `its buffer file cannot be made, so it writes unbuffered until it can, ${AS_SAFE}`;
      early.push(new Error(`${message}: ${reasonOf(cause)}`, { cause }));
      this.#mapping = new Retry(() => this.#mapLate(map));
      this.#mapping.start();
    }
  }

  start(): void {
    this.#allowBacklog ??= preventBacklog(this.#shared);
  }

  write(entry: Entry, ledger?: Ledger): void {
    this.start();
    if (this.#used !== this.lines) {
      this.#used = this.lines;
      for (const error of this.#early.splice(0)) this.lines.reportLater(error);
    }
    this.lines.write(entry, ledger);
  }

  report(error: unknown): void {
    (this.#used ?? this.lines).report(error);
  }

  close(): boolean {
    this.#mapping?.stop();
    this.#allowBacklog?.();
    this.#allowBacklog = undefined;
    return this.lines.close();
  }

  #mapLate(map: () => unknown): boolean {
    try {
      // The line writer that counted dropped entries stays until it has said so in the log.
      if (!this.lines.drain()) return false;
      map();
      return true;
    } catch {
      return false;
    }
  }
}
