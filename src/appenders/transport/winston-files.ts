// winston's transports for files call back before they have written, and keep their files' errors to themselves.

import { idleTimer, isExiting } from "../../process/exit.js";
import { type Emitter, nextEvent } from "./link.js";

interface InnerStream extends Emitter {
  readonly writableLength: number;
  readonly writableNeedDrain?: boolean;
  readonly readableLength?: number;
  readonly pending?: boolean;
  readonly errored?: unknown;
}

/** `File` writes through `_stream` to `_dest`, and winston-daily-rotate-file to `logStream`. */
export interface FileInsides extends Emitter {
  readonly _stream?: InnerStream;
  readonly _dest?: InnerStream;
  readonly _opening?: boolean;
  readonly _rotate?: boolean;
  readonly logStream?: Emitter;
}

/** No event tells of every step of a rotation, so a busy file is also looked at after so long. */
const BUSY_MS = 5;

export const hasFile = ({ _opening, logStream }: FileInsides): boolean =>
  _opening !== undefined || typeof logStream?.on === "function";

/** The file behind a transport. */
export class TransportFile {
  /** Why it cannot be written, until the transport opens the next. */
  failure: unknown;
  #watched: Emitter | undefined;
  #retry: (() => void) | undefined;

  constructor(
    private readonly transport: FileInsides,
    private readonly failed: (error: unknown) => void,
  ) {
    const opened = (): void => {
      this.failure = undefined;
    };
    transport.on("open", opened);
    transport.on("new", opened);
    // After this, `File` opens none.
    transport.on("error", (error) => {
      if (transport._opening) this.failure = error;
    });
    this.#watch();
  }

  /** When `File` rotates, it loses what waits in `_stream`. So it gets an entry only if that can pass at once. */
  get isBusy(): boolean {
    this.#watch();
    const { _opening, _rotate, _dest: dest } = this.transport;
    return !this.failure && Boolean(_opening || _rotate || dest?.pending || dest?.writableNeedDrain);
  }

  /** Calls `retry` once, when it may no longer be busy. */
  later(retry: () => void): void {
    const timer = idleTimer(() => this.#retry?.(), BUSY_MS);
    this.#retry = () => {
      clearTimeout(timer);
      this.#retry = undefined;
      retry();
    };
  }

  backlog(): number {
    this.#watch();
    const { _stream: pipe, _dest: dest, logStream } = this.transport;
    if (logStream) return isExiting() ? Infinity : 0;
    return (pipe?.writableLength ?? 0) + (pipe?.readableLength ?? 0) + (dest?.writableLength ?? 0);
  }

  /** To be called before the transport's `close`. Gives whether all has been written after that. */
  closed(): Promise<boolean> | boolean {
    return !this.transport.logStream || nextEvent(this.transport, "finish");
  }

  #watch(): void {
    const { logStream, _dest: dest } = this.transport;
    const current = logStream ?? dest;
    if (current === this.#watched) return;
    this.#watched = current;
    const onError = (error: unknown): void => {
      this.failure = error;
      this.failed(error);
    };
    current?.on("error", onError);
    current?.on("drain", () => queueMicrotask(() => this.#retry?.()));
    if (dest?.errored) onError(dest.errored);
  }
}
