// Counts the bytes of a response's body as they are written.

import { attempt } from "../../values/thrown.js";
import type { Method, Outgoing } from "./messages.js";
import { wrapMethod } from "./messages.js";

// Looked up on globalThis so that bundlers add no polyfill.
const host = globalThis as { Buffer?: { byteLength(chunk: unknown, encoding: unknown): number } };

function sizeOf(chunk: unknown, encoding: unknown): number {
  if (ArrayBuffer.isView(chunk)) return chunk.byteLength;
  if (typeof chunk !== "string") return 0;
  return host.Buffer?.byteLength(chunk, typeof encoding === "string" ? encoding : "utf8") ?? Number.NaN;
}

export interface WriteListener {
  /** Comes before each call of `write` or `end`. */
  writing(): void;
  /** Comes after each one that has not thrown. */
  written(): void;
}

export class BodyMeter {
  readonly #res: Outgoing;
  readonly #listener: WriteListener;
  /** Whether something may have been written before the count began. */
  readonly #isLate: boolean;
  /** Whether an earlier middleware, such as `compression`, gets the bytes after they are counted. */
  readonly #isWrapped: boolean;
  #bytes = 0;
  #sawEnd = false;
  #isInside = false;

  constructor(res: Outgoing, listener: WriteListener) {
    this.#res = res;
    this.#listener = listener;
    this.#isLate = Boolean(res.headersSent);
    this.#isWrapped = Object.hasOwn(res, "write");
    wrapMethod(res, "write", (write) => this.#counting(write, false));
    wrapMethod(res, "end", (end) => this.#counting(end, true));
  }

  #counting(method: Method, isEnd: boolean): Method {
    const meter = this;
    return function (...args) {
      // In HTTP/2, `end` calls `write`.
      if (meter.#isInside) return method.apply(this, args);
      // Before the call, since a stand-in may finish inside it.
      const size = attempt(() => meter.#count(args[0], args[1], isEnd)) ?? 0;
      meter.#isInside = isEnd;
      try {
        const result = method.apply(this, args);
        attempt(() => meter.#listener.written());
        return result;
      } catch (error) {
        meter.#bytes -= size;
        throw error;
      } finally {
        meter.#isInside = false;
      }
    };
  }

  #count(chunk: unknown, encoding: unknown, isEnd: boolean): number {
    this.#listener.writing();
    const size = this.#res.writableEnded ? 0 : sizeOf(chunk, encoding);
    this.#bytes += size;
    this.#sawEnd ||= isEnd;
    return size;
  }

  /** The size of a complete body: as counted, or else as its headers declare. */
  total(): number | undefined {
    const res = this.#res;
    const header = (name: string): unknown => res.stream?.sentHeaders?.[name] ?? res.getHeader?.(name);
    const isExact = this.#sawEnd && !this.#isLate && !(this.#isWrapped && header("content-encoding"));
    const bytes = isExact ? this.#bytes : Number(header("content-length") ?? Number.NaN);
    return Number.isNaN(bytes) ? undefined : bytes;
  }
}
