// Counts the bytes of a response's body as they are written.

import { isMethod, type Method, type Outgoing } from "./messages.js";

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
  /** Comes after each one that has not thrown. Never throws itself. */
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
    const { write, end } = res;
    if (isMethod(write)) res.write = this.#counting(write, false);
    if (isMethod(end)) res.end = this.#counting(end, true);
  }

  #counting(method: Method, isEnd: boolean): Method {
    const meter = this;
    return function (...args) {
      // In HTTP/2, `end` calls `write`.
      if (meter.#isInside) return method.apply(this, args);
      // Before the call, since a stand-in may finish inside it.
      const size = meter.#count(args[0], args[1], isEnd);
      meter.#isInside = isEnd;
      try {
        const result = method.apply(this, args);
        meter.#listener.written();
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
    try {
      this.#listener.writing();
      const size = this.#res.writableEnded ? 0 : sizeOf(chunk, encoding);
      this.#bytes += size;
      this.#sawEnd ||= isEnd;
      return size;
    } catch {
      return 0;
    }
  }

  #header(name: string): unknown {
    return this.#res.stream?.sentHeaders?.[name] ?? this.#res.getHeader?.(name);
  }

  /** The size of a complete body: as counted, or else as its headers declare. */
  total(): number | undefined {
    const isExact = this.#sawEnd && !this.#isLate && !(this.#isWrapped && this.#header("content-encoding"));
    const bytes = isExact ? this.#bytes : Number(this.#header("content-length") ?? Number.NaN);
    return Number.isNaN(bytes) ? undefined : bytes;
  }
}
