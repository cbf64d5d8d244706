// Request logging for handlers from `Request` to `Response`.

import { checkFunction } from "../../checks/options.js";
import { mark, markOf } from "../../contract/marks.js";
import { IDENTITY } from "../../contract/requests.js";
import { attempt } from "../../values/thrown.js";
import { currentMark, RequestLog } from "../request-log.js";
import { checkSettings, type RequestLogOptions, type RequestSettings } from "../settings.js";
import { Answer, type FetchRequest, type Follower } from "./answer.js";
import { bindingsIn, followBindings } from "./node-server.js";
import { currentRuntime } from "./runtimes.js";

/** Begins to log a request, unless that is being done further out. May throw. */
function begin<Request extends FetchRequest>(
  settings: RequestSettings<Request>,
  incoming: Request,
  env: unknown,
): [RequestLog<Request>, Follower] | undefined {
  // Tells a request that is being logged further out from one that a handler makes itself.
  const known = markOf<symbol>(incoming, IDENTITY);
  if (known && known === currentMark()) return undefined;
  const { method, url, headers } = incoming;
  const bindings = attempt(() => bindingsIn(env));
  const request = new RequestLog(settings, incoming, {
    method: String(method ?? ""),
    url: String(url ?? ""),
    ip: bindings?.incoming.socket?.remoteAddress,
    mark: known ?? mark(incoming, IDENTITY, Symbol()),
    header: (name) => headers?.get?.(name),
  });
  const follower = bindings && attempt(() => followBindings(bindings, request, settings.header));
  return [request, follower ?? new Answer(incoming, request, currentRuntime(), settings.header)];
}

/**
 * Wraps a handler of Hono, Next.js, Bun, Deno or a Worker. Every entry made during a request gets its `request_id`,
 * and each request one closing entry.
 */
export function logFetch<Request extends FetchRequest, Rest extends unknown[], Result>(
  handler: (request: Request, ...rest: Rest) => Result,
  options?: RequestLogOptions<Request>,
): (request: Request, ...rest: Rest) => Promise<Awaited<Result>> {
  checkFunction("The first argument of logFetch()", handler);
  const settings = checkSettings("logFetch()", options);
  return async function (this: unknown, incoming, ...rest): Promise<Awaited<Result>> {
    const begun = attempt(() => begin(settings, incoming, rest[0]));
    if (!begun) return await handler.call(this, incoming, ...rest);
    const [request, follower] = begun;
    try {
      const answer = async (): Promise<unknown> =>
        follower.returned(await handler.call(this, incoming, ...rest));
      return (await request.run(answer)) as Awaited<Result>;
    } catch (error) {
      follower.threw(error);
      throw error;
    }
  };
}
