// A listener has the context of whoever emits, which for a request's stream is the connection. This gives it
// the context in which it was added, so that a body parser calls the next handler where it was called itself.

import type { RequestLog, Run } from "../request-log.js";
import { type Incoming, isMethod, type Method } from "./messages.js";

/** `removeListener` finds a wrapper by its `listener`. */
type Listener = Method & { listener?: Method };

function inContext(listener: Listener, run: Run): Listener {
  const wrapper: Listener = function (...args) {
    // What `once` adds is a wrapper too, which now removes itself.
    wrapper.listener = listener;
    return run(() => listener.apply(this, args));
  };
  wrapper.listener = listener.listener ?? listener;
  return wrapper;
}

const adding = <Request>(add: Method, request: RequestLog<Request>): Method =>
  function (event, listener) {
    const run = isMethod(listener) && request.innerRun();
    return add.call(this, event, run ? inContext(listener, run) : listener);
  };

/** Only listeners from a context inside the request's own are wrapped. The others get theirs from `emit`. */
export function keepListenersContext<Request>(req: Incoming, request: RequestLog<Request>): void {
  const { on, addListener } = req;
  if (!isMethod(on) || !isMethod(addListener)) return;
  req.on = adding(on, request);
  req.addListener = addListener === on ? req.on : adding(addListener, request);
}
