// Follows one of Node's requests and its response to their end, and tells the request's log how that came.

import { FAIL } from "../../contract/requests.js";
import { attempt } from "../../values/thrown.js";
import { noteClosed, noteOpen, type OpenRequest, PROCESS_ENDED } from "../open-requests.js";
import { type Ending, hasNoBody, type RequestLog } from "../request-log.js";
import { BodyMeter, type WriteListener } from "./body-meter.js";
import { notesOn } from "./express.js";
import { isLoggedByFirstRelease } from "./first-release.js";
import { Http1, type Listener } from "./http1.js";
import { Http2 } from "./http2.js";
import { setIdHeader } from "./id-header.js";
import { keepListenersContext } from "./listeners.js";
import type { Emitting, Incoming, Method, Outgoing, Socket, Transport } from "./messages.js";
import { isDisconnect, isMethod } from "./messages.js";

const CLOSED = "The server closed the connection before the response was complete";
const TIMED_OUT = "The server's timeout closed the connection before the response was complete";

export class Exchange<Request> implements OpenRequest, Listener, WriteListener {
  older: OpenRequest | undefined;
  newer: OpenRequest | undefined;
  readonly #req: Incoming;
  readonly #res: Outgoing;
  readonly #socket: Socket | null | undefined;
  readonly #request: RequestLog<Request>;
  readonly #transport: Transport;
  readonly #meter: BodyMeter;
  readonly #emitOnRequest: Method | undefined;
  /** Whether Node's HTTP/1 server made the response, and so listens for its `finish`. */
  readonly #isNodes: boolean;
  /** A status that was written straight to the connection. */
  #rawStatus: number | undefined;
  /** Noted early, as an error handler may set `statusCode` when it is too late. */
  #sentStatus: number | undefined;
  /** Whether the whole response has been handed to the system. */
  #isDelivered = false;
  /** Whether the answer began only when the connection was gone. */
  #isTooLate = false;
  #timedOut = false;
  #isStarted = false;

  /** May throw, if the request or the response is nothing like Node's. */
  constructor(req: Incoming, res: Outgoing, request: RequestLog<Request>, idHeader: string) {
    this.#req = req;
    this.#res = res;
    this.#socket = req.socket;
    this.#request = request;
    req[FAIL] = this.fail.bind(this);
    const loneHeader = setIdHeader(res, idHeader, request.id) ? idHeader : undefined;
    this.#isNodes = this.#socket?.server !== undefined && !res.stream && !req.upgrade;
    keepListenersContext(req, request);
    if (isMethod(req.emit)) req.emit = this.#emittingOnRequest(req.emit);
    this.#emitOnRequest = req.emit;
    if (isMethod(res.emit)) res.emit = this.#emittingOnResponse(res.emit);
    else if (!req.upgrade) throw new TypeError("The response has no events");
    this.#meter = new BodyMeter(res, this);
    this.#transport = res.stream?.session
      ? new Http2(res.stream, req.socket)
      : new Http1(req, res, this, loneHeader);
    // The middleware may come after one that has answered, or that took longer than the client waited.
    if (res.writableEnded) this.written();
    noteOpen(this);
  }

  /** Comes when the handler has been called. What was over by then has no event left to tell of it. */
  started(): void {
    this.#isStarted = true;
    try {
      const res = this.#res;
      const isGone = res.closed || res.stream?.closed || (!res.socket && this.#socket?.closed);
      if (isGone || this.#rawStatus === 101) this.close();
    } catch {
      // A stand-in that cannot be read has its events left to tell.
    }
  }

  /** Takes an error of the request. Never throws. */
  fail(error: unknown): void {
    const isAnswering = this.#rawStatus !== undefined || attempt(() => this.#res.headersSent);
    this.#request.fail(
      error,
      Boolean(isAnswering),
      attempt(() => this.#req.body),
    );
  }

  answeredRaw(status: number): void {
    this.#rawStatus ??= status;
    // An upgrade is over with its handshake, however long the connection lasts.
    if (this.#rawStatus === 101 && this.#isStarted) this.close();
  }

  writing(): void {
    this.#request.noteAnswering();
    if (this.#socket?.writable === false && this.#transport.sentStatus() === undefined)
      this.#isTooLate = true;
  }

  written(): void {
    if (this.#isTooLate) return;
    try {
      this.#sentStatus ??= this.#transport.sentStatus();
      // A small response is sent at once, and the connection or the process may end before `finish` says so.
      if (!this.#res.stream && this.#res.writableFinished) this.#finished();
    } catch {
      // A stand-in's write has succeeded, whatever else of it throws.
    }
  }

  /** A listener has the context of whoever emits, which for these is the connection. Most events have none, or only Node's. */
  #emit(emit: Method, emitter: unknown, args: unknown[]): unknown {
    const nodesOwn = args[0] === "finish" && this.#isNodes ? 1 : 0;
    if ((emitter as Emitting | undefined)?.listenerCount?.(args[0]) === nodesOwn)
      return emit.apply(emitter, args);
    return this.#request.run(() => emit.apply(emitter, args));
  }

  #emittingOnRequest(emit: Method): Method {
    const exchange = this;
    return function (...args) {
      try {
        return exchange.#emit(emit, this, args);
      } finally {
        if (args[0] === "close" && exchange.#transport instanceof Http2)
          attempt(() => exchange.#requestClosed());
      }
    };
  }

  /** In HTTP/2, the response to a HEAD request has no events until the handler ends it. */
  #requestClosed(): void {
    if (this.#req.method !== "HEAD" || this.#res.writableEnded) return;
    this.#finished();
    this.close();
  }

  #emittingOnResponse(emit: Method): Method {
    const exchange = this;
    return function (...args) {
      const event = args[0];
      if (event === "timeout") exchange.#timedOut = true;
      if (event === "finish" && !exchange.#isDelivered) attempt(() => exchange.#finished());
      try {
        return exchange.#emit(emit, this, args);
      } finally {
        if (event === "close" || (event === "finish" && exchange.#isDelivered)) exchange.close();
      }
    };
  }

  /** `finish` comes for a broken connection too. */
  #finished(): void {
    this.#isDelivered ||= this.#transport.isIntact();
  }

  close(): void {
    this.#end(false);
  }

  exit(): void {
    this.#end(true);
  }

  #end(isExit: boolean): void {
    if (this.#request.ended) return;
    noteClosed(this);
    this.#transport?.release?.();
    try {
      // At an exit, the first release would write no entry.
      if (!isExit && isLoggedByFirstRelease(this.#req, this.#emitOnRequest)) this.#request.ended = true;
      else this.#request.end(this.#ending(isExit), notesOn(this.#req));
    } catch {
      this.#request.end({ status: undefined, reason: "The response could not be read" });
    }
  }

  #ending(isExit: boolean): Ending {
    if (this.#rawStatus !== undefined) {
      const error = this.#socket?.errored;
      return { status: this.#rawStatus, reason: isDisconnect(error) ? undefined : error };
    }
    const transport = this.#transport;
    const sent = this.#isTooLate ? undefined : (this.#sentStatus ?? transport.sentStatus());
    if (this.#isDelivered) {
      const status = sent ?? this.#res.statusCode ?? 200;
      return { status, bytes: hasNoBody(this.#req.method, status) ? 0 : this.#meter.total() };
    }
    if (isExit && (this.#req.upgrade || transport.isIntact()))
      return { status: sent, cutBy: "server", reason: PROCESS_ENDED };
    const { cutBy, error, timedOut } = transport.breach();
    const words = timedOut || this.#timedOut ? TIMED_OUT : CLOSED;
    return { status: sent, cutBy, reason: error ?? (cutBy === "server" ? words : undefined) };
  }
}
