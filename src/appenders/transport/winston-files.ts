// winston's transports for files call back before they have written, and keep their files' errors to themselves.

import { isExiting } from "../../process/exit.js";
import { type Emitter, nextEvent } from "./link.js";

interface InnerStream extends Emitter {
  readonly writableLength: number;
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

/** The file behind a transport. */
export interface TransportFile {
  /** Why it cannot be written, until the transport opens the next. */
  failure: unknown;
  /** Entries that come while a file is being opened can be lost in its rotation. */
  isOpening(): boolean;
  backlog(): number;
  /** Called before the transport's `close`. Gives whether all has been written after that. */
  closed(): Promise<boolean> | boolean;
}

export function fileOf(transport: FileInsides, failed: (error: unknown) => void): TransportFile | undefined {
  const { logStream } = transport;
  if (transport._opening === undefined && typeof logStream?.on !== "function") return undefined;
  const onError = (error: unknown): void => {
    file.failure = error;
    failed(error);
  };
  let watched: Emitter | undefined;
  const watch = (): void => {
    const current = logStream ?? transport._dest;
    if (current === watched) return;
    watched = current;
    current?.on("error", onError);
    if (transport._dest?.errored) onError(transport._dest.errored);
  };
  const file: TransportFile = {
    failure: undefined,
    isOpening() {
      watch();
      return !file.failure && Boolean(transport._opening || transport._rotate || transport._dest?.pending);
    },
    backlog() {
      watch();
      if (logStream) return isExiting() ? Infinity : 0;
      const { _stream: pipe, _dest: dest } = transport;
      return (pipe?.writableLength ?? 0) + (pipe?.readableLength ?? 0) + (dest?.writableLength ?? 0);
    },
    closed: () => !logStream || nextEvent(transport, "finish"),
  };
  for (const event of ["open", "new"])
    transport.on(event, () => {
      file.failure = undefined;
    });
  // `File` opens none after this, and says so only here.
  transport.on("error", (error) => {
    if (transport._opening) file.failure = error;
  });
  watch();
  return file;
}
