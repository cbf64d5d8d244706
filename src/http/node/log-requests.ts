// Request logging for Node's servers, and the frameworks on top of them.

import { checkFunction } from "../../checks/options.js";
import { FAIL } from "../../contract/requests.js";
import { attempt } from "../../values/thrown.js";
import { type Arrival, RequestLog } from "../request-log.js";
import { checkSettings, type RequestLogOptions } from "../settings.js";
import { Exchange } from "./exchange.js";
import { watchExpress } from "./express.js";
import type { Incoming, NodeRequest, NodeResponse, Outgoing } from "./messages.js";

function arrivalOf(req: Incoming): Arrival {
  const { method, headers } = req;
  return {
    method: String(method ?? ""),
    url: String(req.originalUrl ?? req.url ?? ""),
    // Express's `ip` throws for a request without a socket.
    ip: attempt(() => req.ip) ?? req.socket?.remoteAddress,
    header: (name) => headers?.[name],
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
  return (req, res, next) => {
    checkFunction("The third argument of the middleware from logRequests()", next);
    const incoming = req as Incoming;
    attempt(() => watchExpress(req));
    const request = attempt(() => !(FAIL in req) && new RequestLog(settings, req, arrivalOf(incoming)));
    if (!request) return next();
    const exchange = attempt(() => new Exchange(incoming, res as Outgoing, request, settings.header));
    // Nothing will tell of such a response's end, so its errors must not wait for that.
    if (!exchange) request.ended = true;

    const fail = (error: unknown): never => {
      (exchange ?? request).fail(error);
      throw error;
    };
    try {
      const result = request.run(next);
      return result instanceof Promise ? result.catch(fail) : result;
    } catch (error) {
      return fail(error);
    } finally {
      exchange?.started();
    }
  };
}
