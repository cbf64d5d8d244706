// What `toTransport` needs of each kind of transport.

import type { Send } from "../queue.js";

/** The part of an event emitter that a link uses. */
export interface Emitter {
  on(event: string, listener: (value?: unknown) => void): unknown;
}

/** How a link tells its output of what the transport does. */
export interface LinkEvents {
  /** The transport has room again. */
  resume(): void;
  /** A failure that is not known to have cost an entry. */
  report(error: unknown): void;
  /** A failure that has cost all entries that are not confirmed. */
  lose(error: unknown): void;
}

/** Feeds one transport as its own logger would. */
export interface Link {
  readonly send: Send;
  /** About how many bytes of what was sent are not out yet. */
  backlog(): number;
  /** Writes out what the transport itself holds. */
  flush(): unknown;
  /** The same, when the process is ending. */
  flushSync?(): void;
  /** Ends the transport. Gives whether that went well. */
  close(): Promise<boolean> | boolean;
}

/** Resolves to true at the next `event`, or to false at an error, which the link's own listener reports. */
export const nextEvent = (emitter: Emitter, event: string): Promise<boolean> =>
  new Promise((resolve) => {
    emitter.on(event, () => resolve(true));
    emitter.on("error", () => resolve(false));
  });
