import { writeSync } from "node:fs";
import { codeOf } from "../values/thrown.js";

const STALL_MS = 10_000;

/** Blocks this thread. */
export function sleep(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** Writes to a file descriptor, which may be a non-blocking pipe. */
export class Descriptor {
  readonly fd: number;
  /** Set once the reader has kept us waiting too long. Until it reads again, nobody waits for it. */
  #stalled = false;
  readonly #patienceMs: number;

  constructor(fd: number, patienceMs = STALL_MS) {
    this.#patienceMs = patienceMs;
    this.fd = fd;
  }

  /** Writes at least one byte and returns how many, or throws. */
  write(bytes: Uint8Array, offset: number, length: number): number {
    let since: number | undefined;
    for (;;) {
      try {
        const written = writeSync(this.fd, bytes, offset, length);
        if (written > 0) {
          this.#stalled = false;
          return written;
        }
      } catch (error) {
        if (codeOf(error) !== "EAGAIN" && codeOf(error) !== "EINTR") throw error;
      }
      since ??= performance.now();
      const waited = performance.now() - since;
      this.#stalled ||= waited >= this.#patienceMs;
      if (this.#stalled) throw new Error(`the reader has taken nothing for ${this.#patienceMs / 1000} s`);
      // Short naps keep up with a busy reader, and longer ones cost nothing while it is away.
      sleep(Math.min(0.1 + waited / 4, 20));
    }
  }
}
