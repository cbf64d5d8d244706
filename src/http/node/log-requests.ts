// Request logging for Node's servers, and the frameworks on top of them.

import { checkFunction } from "../../checks/options.js";
import { FAIL } from "../../contract/requests.js";
import { attempt } from "../../values/thrown.js";
import { type Arrival, RequestLog } from "../request-log.js";
import { checkSettings, type RequestLogOptions, type RequestSettings } from "../settings.js";
import { Exchange } from "./exchange.js";
import { watchExpress } from "./express.js";
import { isLoggedByFirstRelease } from "./first-release.js";
import type { Incoming, NodeRequest, NodeResponse } from "./messages.js";

/** Express's `ip` throws for a request without a socket. */
function ipOf(req: Incoming): string | undefined {
  try {
    return req.ip ?? req.socket?.remoteAddress;
  } catch {
    return undefined;
  }
}

function arrivalOf(req: Incoming): Arrival {
  const { method, headers } = req;
  return {
    method: String(method ?? ""),
    url: String(req.originalUrl ?? req.url ?? ""),
    ip: ipOf(req),
    header: (name) => headers?.[name],
  };
}

/** Begins to log a request, unless that is being done further out, or it cannot be read. */
function begin<Request extends object>(
  settings: RequestSettings<Request>,
  req: Request,
): RequestLog<Request> | undefined {
  try {
    if ("app" in req) attempt(() => watchExpress(req));
    if (FAIL in req || isLoggedByFirstRelease(req, Object.getPrototypeOf(req)?.emit)) return undefined;
    return new RequestLog(settings, req, arrivalOf(req));
  } catch {
    return undefined;
  }
}

function follow<Request>(
  req: object,
  res: object,
  request: RequestLog<Request>,
  idHeader: string,
): Exchange<Request> | undefined {
  try {
    return new Exchange(req, res, request, idHeader);
  } catch {
    // Nothing will tell of such a response's end, so its errors must not wait for that.
    request.ended = true;
    return undefined;
  }
}

/** Makes a function that tells of an error, and throws it on. */
const rethrowing =
  (target: { fail(error: unknown): void }) =>
  (error: unknown): never => {
    target.fail(error);
    throw error;
  };

/**
 * Makes a middleware for Express, NestJS or `node:http`. Every entry made during a request gets its `request_id`,
 * and each request one closing entry.
 */
export function logRequests<Request extends NodeRequest = NodeRequest>(
  options?: RequestLogOptions<Request>,
): (req: Request, res: NodeResponse, next: () => unknown) => unknown {
  const settings = checkSettings("logRequests()", options);
  return (req, res, next) => {
    checkFunction("The third argument of the middleware from logRequests()", next);
    const request = begin(settings, req);
    if (!request) return next();
    const exchange = follow(req, res, request, settings.header);
    try {
      const result = request.run(next);
      return result instanceof Promise ? result.catch(rethrowing(exchange ?? request)) : result;
    } catch (error) {
      return rethrowing(exchange ?? request)(error);
    } finally {
      exchange?.started();
    }
  };
}
