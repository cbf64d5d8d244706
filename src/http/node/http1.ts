// What an HTTP/1 connection knows and its responses do not: who closed it, and what was written past them, as
// an upgrade's 101 and the 408 of Node's `requestTimeout` are.

import { attempt } from "../../values/thrown.js";
import { writeHeadWithId } from "./id-header.js";
import type { Breach, Incoming, Method, Outgoing, Socket, Transport } from "./messages.js";
import { isDisconnect, isMethod, wrapMethod } from "./messages.js";

/** Whoever waits for the end of a request. Neither method throws. */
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

/** What is written to a client that has left is no answer. */
const isHeard = (socket: Socket): boolean => Boolean(socket.writable && !socket.readableEnded);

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
        if (isEnd && isHeard(socket)) connection.endedByServer = true;
        const request = connection.open[0];
        const status = request?.rawStatusIn(args[0]);
        const result = method.apply(this, args);
        if (status) request?.listener.answeredRaw(status);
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
  const known = connections.get(socket);
  if (known) return known;
  const connection = new Connection(socket);
  connections.set(socket, connection);
  return connection;
}

export class Http1 implements Transport {
  readonly #req: Incoming;
  readonly #res: Outgoing;
  readonly listener: Listener;
  /** Kept, since a request that is destroyed lets go of it. */
  readonly #socket: Socket;
  readonly #connection: Connection | undefined;
  /** As it was when the head was fixed, since an error handler may set `statusCode` when it is too late. */
  #headStatus: number | undefined;

  /** `loneHeader` is the name of the id's header, if the response has no other. */
  constructor(req: Incoming, res: Outgoing, listener: Listener, loneHeader: string | undefined) {
    this.#req = req;
    this.#res = res;
    this.listener = listener;
    if (isMethod(res.writeHead)) res.writeHead = this.#writingHead(res.writeHead, loneHeader);
    this.#socket = req.socket ?? {};
    this.#connection = this.#socket.once && connectionOf(this.#socket);
    this.#connection?.open.push(this);
    // express-ws runs the middleware after the handshake. Node has then stopped reading, and another has begun.
    if (req.upgrade && this.#socket.bytesWritten && this.#socket.listenerCount?.("data"))
      listener.answeredRaw(101);
  }

  #writingHead(writeHead: Method, loneHeader: string | undefined): Method {
    const transport = this;
    return function (...args) {
      const res = transport.#res;
      const result =
        loneHeader && args.length > 1
          ? writeHeadWithId(res, loneHeader, writeHead, args)
          : writeHead.apply(this, args);
      transport.#headStatus = res.statusCode;
      return result;
    };
  }

  /** A pipelined response has no socket until its turn comes. */
  get #isQueued(): boolean {
    return this.#res.socket === null && !this.#req.upgrade;
  }

  get #hasBegun(): boolean {
    return Boolean(this.#res._headerSent ?? this.#res.headersSent);
  }

  /** The status in what is about to be written to the connection, if that answers in the response's place. */
  rawStatusIn(chunk: unknown): number | undefined {
    try {
      return this.#hasBegun || this.#isQueued || !isHeard(this.#socket) ? undefined : statusIn(chunk);
    } catch {
      return undefined;
    }
  }

  /** A response that has the connection is told by an event of its own, whose listeners come first. */
  disconnected(): void {
    if (this.#isQueued || this.#req.upgrade) this.listener.close();
  }

  sentStatus(): number | undefined {
    if (!this.#hasBegun || (this.#isQueued && !this.#res.writableFinished)) return undefined;
    return this.#headStatus ?? this.#res.statusCode;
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
    if (open?.[0] === this) open.shift();
    else open?.splice(open.indexOf(this), 1);
  }
}
