// What Express knows of a request and does not tell a middleware: its errors, and its whole route.

import { mark, markOf } from "../../contract/marks.js";
import { FAIL, LAYER_COUNT, MATCH, WATCHED } from "../../contract/requests.js";
import { attempt } from "../../values/thrown.js";
import type { Notes } from "../request-log.js";

type Next = (...args: unknown[]) => unknown;

/** A router or a route. */
interface Stacked {
  readonly stack?: readonly Layer[];
}

interface App {
  use?(handler: unknown): unknown;
  /** Express 4 has this one, and throws when the other is read. */
  readonly _router?: Stacked;
  readonly router?: Stacked;
  /** The prototype of its requests. */
  readonly request?: object;
}

interface Route extends Stacked {
  readonly path: unknown;
}

interface Layer {
  readonly handle?: Stacked & App;
  readonly route?: Route;
  /** Whether every request meets it, in Express 5 and in Express 4. */
  readonly slash?: boolean;
  readonly regexp?: { readonly fast_slash?: boolean };
}

type HandleRequest = (this: Layer, req: ExpressRequest, res: unknown, next: Next) => unknown;
type HandleError = (this: Layer, error: unknown, req: ExpressRequest, res: unknown, next: Next) => unknown;

/** What Express adds to a request. */
interface ExpressRequest {
  readonly app?: App;
  readonly baseUrl?: string;
  readonly body?: unknown;
  readonly route?: Route;
  [FAIL]?: (error: unknown) => void;
  [MATCH]?: { readonly route: Route | undefined; readonly base: string | undefined };
}

/** Express takes `baseUrl` back when a request leaves a router, so it is noted with the route. */
function noteRoute(req: ExpressRequest, route: Route | undefined): void {
  req[MATCH] = { route, base: req.baseUrl };
}

/**
 * A router of another installed Express may be hidden in a function or a mounted app, and shows itself only by setting
 * `route`. The accessor passes that on. It is not on the prototype that all apps share, where the first release of
 * `patchlog/http` puts its own only if there is none.
 */
function watchRoutes(prototype: object | undefined): void {
  if (!prototype || Object.hasOwn(prototype, "route")) return;
  Object.defineProperty(prototype, "route", {
    configurable: true,
    get(this: ExpressRequest) {
      return Reflect.get(Object.getPrototypeOf(prototype), "route", this);
    },
    set(this: ExpressRequest, route: Route | undefined) {
      Reflect.set(Object.getPrototypeOf(prototype), "route", route, this);
      noteRoute(this, route);
      attempt(() => watchLayers(route));
    },
  });
}

/** A `next` that tells of an error first. Once the router has run out of layers, no error handler would see it. */
const telling =
  (fail: (error: unknown) => void, next: Next): Next =>
  (...args) => {
    const [error] = args;
    if (error && error !== "route" && error !== "router") fail(error);
    return next(...args);
  };

/** Every handler is called by one of two methods, which all the layers of one installed Express share. */
function watchLayers(owner: Stacked | undefined): void {
  const first = owner?.stack?.[0];
  const prototype = first && Object.getPrototypeOf(first);
  if (!prototype || markOf(prototype, WATCHED)) return;
  const [onRequest, onError] =
    "handleError" in prototype ? ["handleRequest", "handleError"] : ["handle_request", "handle_error"];
  const [handleRequest, handleError]: [HandleRequest?, HandleError?] = [
    prototype[onRequest],
    prototype[onError],
  ];
  if (!handleRequest || !handleError) return;
  mark(prototype, WATCHED, true);
  prototype[onRequest] = function (req, res, next) {
    const fail = req[FAIL];
    if (!fail) return handleRequest.call(this, req, res, next);
    if (this.route) noteRoute(req, this.route);
    // A router from another installed Express has layers of another kind.
    attempt(() => watchLayers(this.handle?._router ?? this.handle));
    return handleRequest.call(this, req, res, telling(fail, next));
  } satisfies HandleRequest;
  prototype[onError] = function (error, req, res, next) {
    const fail = req[FAIL];
    fail?.(error);
    return handleError.call(this, error, req, res, fail ? telling(fail, next) : next);
  } satisfies HandleError;
}

const layersIn = (router: Stacked | undefined): number => router?.stack?.length ?? 0;

/** Has the errors of an Express request go to its `FAIL`, before any error handler sees them. May throw. */
export function watchExpress(req: object): void {
  const { app } = req as ExpressRequest;
  if (typeof app !== "function") return;
  const { _router, use, request } = app as App;
  const router = _router ?? (app as App).router;
  if (markOf(app, LAYER_COUNT) === layersIn(router)) return;
  // The router's own errors, such as for a malformed path, come from no layer, and are seen only if they meet one.
  // Any will do, so that two copies of patchlog do not keep adding theirs after each other's.
  const last = router?.stack?.at(-1);
  if (!last?.slash && !last?.regexp?.fast_slash)
    use?.call(app, (error: unknown, _req: unknown, _res: unknown, next: Next) => next(error));
  mark(app, LAYER_COUNT, layersIn(router));
  watchRoutes(request);
  watchLayers(router);
}

/** The route is the last that matched, after the path at which its router is mounted. */
export function notesOn(req: object): Notes {
  const { route, baseUrl, body, [MATCH]: match } = req as ExpressRequest;
  if (route?.path === undefined) return { body };
  const base = match?.route === route ? match.base : baseUrl;
  return { route: (base ?? "") + String(route.path), body };
}
