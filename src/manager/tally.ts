import { type BuiltInOutput, isThenable, type Ledger, type Output, TRAITS } from "../log/parts.js";
import type { Entry } from "../log/types.js";
import type { Failures } from "./failures.js";

/** Writes to an appender's output and keeps its counts. It outlives a replacement of the output. */
export class Tally implements Ledger {
  written = 0;
  dropped = 0;
  errors = 0;
  readonly #subject: string;
  readonly #failures: Failures;
  readonly #track: (output: Output, write: Promise<boolean>) => void;
  readonly forward: Ledger["forward"];

  constructor(
    subject: string,
    failures: Failures,
    track: (output: Output, write: Promise<boolean>) => void,
    forward: Ledger["forward"],
  ) {
    this.#subject = subject;
    this.#failures = failures;
    this.#track = track;
    this.forward = forward;
  }

  /** Never throws, and leaves no rejection unhandled. */
  write(output: Output, entry: Entry): void {
    this.written++;
    try {
      if (typeof output !== "function" && (output as BuiltInOutput)[TRAITS]) {
        (output as BuiltInOutput).write(entry, this);
        return;
      }
      const result = typeof output === "function" ? output(entry) : output.write(entry);
      if (isThenable(result)) {
        this.#track(
          output,
          Promise.resolve(result).then(
            () => true,
            (error) => this.#lose(error),
          ),
        );
      }
    } catch (error) {
      this.#lose(error);
    }
  }

  drop(): void {
    this.written--;
    this.dropped++;
  }

  fail(error: unknown): void {
    this.errors++;
    this.#failures.failed("OUTPUT_FAILED", this.#subject, error);
  }

  #lose(error: unknown): false {
    this.drop();
    this.fail(error);
    return false;
  }
}
