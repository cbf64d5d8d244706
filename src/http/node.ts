// Request logging for Node's servers, and the frameworks on top of them.

import { checkFunction } from "../checks/options.js";
import { FAIL } from "../contract/requests.js";
import { atExit } from "../process/exit.js";
import { type ExpressRequest, routeOf, watchRequest } from "./express.js";
import type { Ending, RequestLogOptions } from "./request-log.js";
import { CLIENT_LEFT, checkSettings, RequestLog } from "./request-log.js";

interface Emitter {
  emit(event: string | symbol, ...args: unknown[]): boolean;
}

/** The part of Node's request that `logRequests` uses. */
export interface NodeRequest extends Emitter {
  readonly method?: string | undefined;
  readonly url?: string | undefined;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly socket: { readonly remoteAddress?: string | undefined; readonly destroyed: boolean };
}

/** The part of Node's response that `logRequests` uses. */
export interface NodeResponse extends Emitter {
  readonly statusCode: number;
  readonly headersSent: boolean;
  getHeader(name: string): unknown;
  setHeader(name: string, value: string): unknown;
}

/** What Express and HTTP/2 add. */
interface Extras {
  readonly originalUrl?: string;
  readonly ip?: string;
  readonly stream?: { aborted: boolean; rstCode?: number };
  readonly closed?: boolean;
  readonly destroyed?: boolean;
  readonly socket?: unknown;
}

type Logged = NodeRequest & Extras & ExpressRequest;

interface Connection {
  once?(event: "close", listener: () => void): unknown;
}

const queues = new WeakMap<Connection, Set<() => void>>();

/** Calls `leave` when the connection closes, with one listener for all its requests. Returns a way to cancel that. */
function onClose(connection: Connection, leave: () => void): () => void {
  const queue = queues.get(connection) ?? new Set();
  if (!queues.has(connection)) {
    queues.set(connection, queue);
    connection.once?.("close", callAll.bind(undefined, queue));
  }
  queue.add(leave);
  return () => queue.delete(leave);
}

/** Apart from `onClose`, as a closure there would keep the connection's first request alive. */
function callAll(queue: Set<() => void>): void {
  for (const leave of queue) leave();
}

function endingOf(req: Logged, res: NodeResponse, aborted: boolean, unanswered: number): Ending {
  const length = Number(res.getHeader("content-length") ?? Number.NaN);
  return {
    status: res.headersSent ? res.statusCode : unanswered,
    route: routeOf(req),
    bytes: aborted || req.method === "HEAD" || Number.isNaN(length) ? undefined : length,
    aborted,
  };
}

/**
 * Makes a middleware for Express, NestJS or `node:http`. Every entry made during a request gets its `request_id`,
 * and each request one closing entry.
 */
export function logRequests<Request extends NodeRequest = NodeRequest>(
  options?: RequestLogOptions<Request>,
): (req: Request, res: NodeResponse, next: () => unknown) => unknown {
  const settings = checkSettings("logRequests()", options);
  return (req: Request & Logged, res: NodeResponse & Extras, next) => {
    checkFunction("The third argument of the middleware from logRequests()", next);
    if (req[FAIL]) return next();
    const { method = "", headers, socket } = req;
    const url = req.originalUrl ?? req.url ?? "";
    const request = new RequestLog(settings, req, {
      method,
      url,
      ip: req.ip ?? socket.remoteAddress,
      header: (name) => headers[name],
    });
    watchRequest(req, (error) => request.fail(error, res.headersSent));
    if (!res.headersSent) res.setHeader(settings.header, request.id);
    let cancelExit: (() => void) | undefined;
    let cancelClose: (() => void) | undefined;
    const end = (aborted: boolean): void => {
      cancelExit?.();
      cancelClose?.();
      if (!request.ended) request.end(endingOf(req, res, aborted, CLIENT_LEFT));
    };
    // A pipelined response has no socket until its turn comes, and until then no event tells it that the client
    // left. Its request is closed then, unless it is closed already because it has been read.
    const watchQueued = (): void => {
      if (request.ended || res.socket !== null) return;
      if (socket.destroyed) end(true);
      else cancelClose ??= onClose(socket as Connection, () => res.socket || end(true));
    };

    // A listener has the context of whoever emits, which for these is the connection.
    const { emit: emitOnRequest } = req;
    const { emit: emitOnResponse } = res;
    req.emit = (...args) => {
      if (args[0] === "close") watchQueued();
      return request.run(() => emitOnRequest.apply(req, args));
    };
    res.emit = (...args) => {
      const event = args[0];
      if (event !== "finish" && event !== "close") return request.run(() => emitOnResponse.apply(res, args));
      // `finish` comes for a broken connection too.
      const aborted = res.stream
        ? res.stream.aborted || Boolean(res.stream.rstCode)
        : event === "close" || socket.destroyed;
      try {
        return request.run(() => emitOnResponse.apply(res, args));
      } finally {
        end(aborted);
      }
    };
    if (res.closed) end(true);
    else if (req.destroyed || socket.destroyed) watchQueued();

    const fail = (error: unknown): never => {
      request.fail(error, res.headersSent);
      // Unless something catches it, the process ends before the response does.
      cancelExit = atExit(() => request.end(endingOf(req, res, false, 500)));
      throw error;
    };
    try {
      const result = request.run(next);
      return result instanceof Promise ? result.catch(fail) : result;
    } catch (error) {
      return fail(error);
    }
  };
}
