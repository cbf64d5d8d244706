// What an HTTP/1 connection knows and its responses do not: who closed it, and what was written past them, as
// an upgrade's 101 and the 408 of Node's `requestTimeout` are.

import { attempt } from "../../values/thrown.js";
import type { Breach, Incoming, Method, Outgoing, Socket, Transport } from "./messages.js";
import { isDisconnect, wrapMethod } from "./messages.js";

/** Whoever waits for the end of a request. */
export interface Listener {
  /** A status has been written straight to the connection. */
  answeredRaw(status: number): void;
  close(): void;
}

/** Of the statuses below 200, only 101 is an answer. */
const STATUS_LINE = /^HTTP\/1\.[01] (101|[2-9]\d\d)/;
const STATUS_LINE_LENGTH = 12;

function statusIn(chunk: unknown): number | undefined {
  const start = ArrayBuffer.isView(chunk)
    ? String.fromCharCode(...(chunk as Uint8Array).subarray(0, STATUS_LINE_LENGTH))
    : chunk;
  return (typeof start === "string" && Number(STATUS_LINE.exec(start)?.[1])) || undefined;
}

/** One for all the requests of a connection, so that their number adds no listeners. */
class Connection {
  /** The open requests, in the order of their answers. */
  readonly open: Http1[] = [];
  /** Whether the server began to close it before the client did. */
  endedByServer = false;

  constructor(socket: Socket) {
    const connection = this;
    const watch = (isEnd: boolean) => (method: Method) =>
      function (this: unknown, ...args: unknown[]) {
        // What is written to a client that has left is no answer.
        const isHeard = socket.writable && !socket.readableEnded;
        if (isHeard && isEnd) connection.endedByServer = true;
        const result = method.apply(this, args);
        if (isHeard) attempt(() => connection.open[0]?.written(args[0]));
        return result;
      };
    wrapMethod(socket, "write", watch(false));
    wrapMethod(socket, "end", watch(true));
    socket.once?.("close", () => {
      for (const request of [...this.open]) attempt(() => request.disconnected());
    });
  }
}

const connections = new WeakMap<Socket, Connection>();

function connectionOf(socket: Socket): Connection {
  const connection = connections.get(socket) ?? new Connection(socket);
  connections.set(socket, connection);
  return connection;
}

export class Http1 implements Transport {
  readonly #req: Incoming;
  readonly #res: Outgoing;
  readonly #listener: Listener;
  /** Kept, since a request that is destroyed lets go of it. */
  readonly #socket: Socket;
  readonly #connection: Connection | undefined;

  constructor(req: Incoming, res: Outgoing, listener: Listener) {
    this.#req = req;
    this.#res = res;
    this.#listener = listener;
    this.#socket = req.socket ?? {};
    this.#connection = this.#socket.once && connectionOf(this.#socket);
    this.#connection?.open.push(this);
    // express-ws runs the middleware after the handshake. Node has then stopped reading, and another has begun.
    if (req.upgrade && this.#socket.bytesWritten && this.#socket.listenerCount?.("data"))
      listener.answeredRaw(101);
  }

  /** A pipelined response has no socket until its turn comes. */
  get #isQueued(): boolean {
    return this.#res.socket === null && !this.#req.upgrade;
  }

  get #hasBegun(): boolean {
    return Boolean(this.#res._headerSent ?? this.#res.headersSent);
  }

  written(chunk: unknown): void {
    const status = this.#hasBegun || this.#isQueued ? undefined : statusIn(chunk);
    if (status) this.#listener.answeredRaw(status);
  }

  /** A response that has the connection is told by an event of its own, whose listeners come first. */
  disconnected(): void {
    if (this.#isQueued || this.#req.upgrade) this.#listener.close();
  }

  sentStatus(): number | undefined {
    if (!this.#hasBegun || (this.#isQueued && !this.#res.writableFinished)) return undefined;
    return statusIn(this.#res._header) ?? this.#res.statusCode;
  }

  isIntact(): boolean {
    const { destroyed, errored } = this.#socket;
    // The stand-in for an upgrade's response finishes without sending anything.
    return !destroyed && !errored && (!this.#req.upgrade || this.#hasBegun);
  }

  breach(): Breach {
    const { destroyed, errored, readableEnded } = this.#socket;
    const given = this.#res.errored;
    // The application may pass on a reset from another connection.
    const isOwn = errored === given || errored === this.#req.errored;
    if (this.#connection?.endedByServer && !errored) return { cutBy: "server", error: given };
    if (readableEnded || (isDisconnect(errored) && !isOwn)) return { cutBy: "client", error: given };
    return { cutBy: destroyed || given ? "server" : "client", error: given ?? errored };
  }

  release(): void {
    const open = this.#connection?.open;
    open?.splice(open.indexOf(this), 1);
  }
}
