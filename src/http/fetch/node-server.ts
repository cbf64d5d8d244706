// Hono's server for Node gives a handler the request and response beneath. They tell what was really sent, and the
// handler's `Response` can stay as it is.

import { FAIL } from "../../contract/requests.js";
import { hasMethod, isObject } from "../../values/kinds.js";
import { attempt } from "../../values/thrown.js";
import { Exchange } from "../node/exchange.js";
import { type Incoming, type Method, type Outgoing, wrapMethod } from "../node/messages.js";
import type { RequestLog } from "../request-log.js";
import type { Follower } from "./answer.js";
import { isResponse } from "./thrown.js";

export interface Bindings {
  readonly incoming: Incoming;
  readonly outgoing: Outgoing;
}

/** The bindings in a handler's second argument, unless their request is being logged already. May throw. */
export function bindingsIn(env: unknown): Bindings | undefined {
  if (!isObject(env) || !("outgoing" in env)) return undefined;
  const { incoming, outgoing } = env as Bindings;
  return hasMethod(outgoing, "writeHead") && !(FAIL in incoming) ? { incoming, outgoing } : undefined;
}

/**
 * The server ends the response as if all were well when a standard `Response`'s stream fails at its start. Its own
 * class, which extends the standard one, has no such fault, and is sent differently once its `body` has been read.
 */
function watchSource(response: Response, fail: (error: unknown) => void): void {
  const isStandard = Object.hasOwn(Object.getPrototypeOf(response), Symbol.toStringTag);
  if (!isStandard || !response.body) return;
  wrapMethod(
    response.body,
    "getReader",
    (getReader) =>
      function (...args) {
        const reader = getReader.apply(this, args) as ReadableStreamDefaultReader;
        // A reader that has been released is rejected too.
        reader.closed.catch((error) => (this as ReadableStream).locked && fail(error));
        return reader;
      },
  );
}

/** The server passes on a `Response`'s headers as an object. An id in there is another server's, as from a proxy. */
const replacingId = (name: string, id: string) => (writeHead: Method) =>
  function (this: unknown, ...args: unknown[]) {
    const headers = args[1];
    if (isObject(headers) && name in headers) args[1] = { ...headers, [name]: id };
    return writeHead.apply(this, args);
  };

/** May throw. */
export function followBindings<Request>(
  { incoming, outgoing }: Bindings,
  request: RequestLog<Request>,
  idHeader: string,
): Follower {
  const exchange = new Exchange(incoming, outgoing, request, idHeader);
  wrapMethod(outgoing, "writeHead", replacingId(idHeader, request.id));
  exchange.started();
  return {
    returned(result) {
      attempt(() => isResponse(result) && watchSource(result, (error) => request.fail(error, true)));
      return result;
    },
    // That server does not answer with a thrown response, so whatever is thrown is an error there.
    threw: (error) => exchange.fail(error),
  };
}
