// A listener has the context of whoever emits, which for a request's stream is the connection. This gives it
// the context in which it was added, so that a body parser calls the next handler where it was called itself.

import type { RequestLog } from "../request-log.js";
import type { Method } from "./messages.js";
import { wrapMethod } from "./messages.js";

/** `removeListener` finds a wrapper by its `listener`. */
type Listener = Method & { listener?: Method };

function inContext(listener: Listener, run: (fn: () => unknown) => unknown): Listener {
  const wrapper: Listener = function (...args) {
    // What `once` adds is a wrapper too, which now removes itself.
    wrapper.listener = listener;
    return run(() => listener.apply(this, args));
  };
  wrapper.listener = listener.listener ?? listener;
  return wrapper;
}

/** Only listeners from a context inside the request's own are wrapped. The others get theirs from `emit`. */
export function keepListenersContext<Request>(req: object, request: RequestLog<Request>): void {
  const wrap = (add: Method): Method =>
    function (event, listener, ...rest) {
      const run = typeof listener === "function" && request.innerRun();
      return add.call(this, event, run ? inContext(listener as Listener, run) : listener, ...rest);
    };
  wrapMethod(req, "on", wrap);
  wrapMethod(req, "addListener", wrap);
}
