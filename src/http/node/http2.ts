// What an HTTP/2 stream knows and its response does not: who closed it.

import type { Breach, Http2Stream, Session, Socket, Transport } from "./messages.js";
import { isDisconnect, wrapMethod } from "./messages.js";

const sessions = new WeakMap<Session, { timedOut: boolean }>();

/** The server's timeout is a session's, and its streams are not told. */
function watchSession(session: Session): { timedOut: boolean } {
  const known = sessions.get(session);
  if (known) return known;
  const state = { timedOut: false };
  sessions.set(session, state);
  session.prependListener("timeout", () => {
    state.timedOut = true;
  });
  return state;
}

export class Http2 implements Transport {
  readonly #stream: Http2Stream;
  readonly #session: { timedOut: boolean } | undefined;
  #breach: Breach | undefined;

  constructor(stream: Http2Stream, socket: Socket | null | undefined) {
    this.#stream = stream;
    this.#session = stream.session && watchSession(stream.session);
    // A stream looks the same whichever side has reset it. But it is closed before these calls if the client did.
    for (const name of ["close", "destroy"]) {
      wrapMethod(stream, name, (method) => (...args) => {
        const error = name === "destroy" ? args[0] : undefined;
        // Without an error code, `close` sends what has been written first.
        const isGraceful = name === "close" && !args[0];
        if (!this.#breach && (isGraceful ? !stream.writableEnded : !this.#isSent))
          this.#breach = this.#breachBy(error, socket);
        return method.apply(stream, args);
      });
    }
  }

  /** The stream of a HEAD request has nothing to write from the start. */
  get #isSent(): boolean {
    return Boolean(this.#stream.writableFinished && this.#stream.sentHeaders);
  }

  #breachBy(error: unknown, socket: Socket | null | undefined): Breach {
    // A failed connection takes its session down first.
    const isLost = socket?.closed || (this.#stream.session?.destroyed && isDisconnect(error));
    if (this.#stream.closed || isLost) return { cutBy: "client" };
    return { cutBy: "server", error, timedOut: this.#session?.timedOut };
  }

  sentStatus(): number | undefined {
    return Number(this.#stream.sentHeaders?.[":status"]) || undefined;
  }

  isIntact(): boolean {
    return !this.#breach && !this.#stream.aborted && !this.#stream.rstCode;
  }

  breach(): Breach {
    return this.#breach ?? { cutBy: "client" };
  }
}
