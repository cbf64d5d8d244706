// What Express knows of a request and does not tell a middleware: its error, and its whole route.

import { mark, markOf } from "../contract/marks.js";
import { FAIL, LAYER_COUNT, MATCH, WATCHED } from "../contract/requests.js";

type Next = (error: unknown) => void;
type HandleError = (this: unknown, error: unknown, req: ExpressRequest, res: unknown, next: Next) => unknown;

interface Router {
  readonly stack?: readonly object[];
}

interface App {
  use?(handler: unknown): unknown;
  /** Express 4 has this one, and throws when the other is read. */
  readonly _router?: Router;
  readonly router?: Router;
}

interface Route {
  readonly path: unknown;
}

/** What Express adds to a request. */
export interface ExpressRequest {
  readonly app?: App;
  readonly baseUrl?: string;
  readonly route?: Route;
  [FAIL]?: (error: unknown) => void;
  [MATCH]?: { readonly route: Route | undefined; readonly base: string | undefined };
}

/**
 * Express takes `baseUrl` back when a request leaves a router, so it is noted when `route` is set. The accessor is on
 * the prototype that all apps share, since one on each request is slow.
 */
function watchRoutes(req: ExpressRequest): void {
  let prototype = Object.getPrototypeOf(req);
  while (prototype && !Object.hasOwn(prototype, "acceptsLanguages"))
    prototype = Object.getPrototypeOf(prototype);
  if (!prototype || "route" in prototype) return;
  Object.defineProperty(prototype, "route", {
    configurable: true,
    get(this: ExpressRequest) {
      return this[MATCH]?.route;
    },
    set(this: ExpressRequest, route: Route | undefined) {
      this[MATCH] = { route, base: this.baseUrl };
    },
  });
}

/** Every error handler of an app, a router or a route is called by one method, which all their layers share. */
function watchLayers(prototype: Record<string, HandleError | undefined>): void {
  const name = "handleError" in prototype ? "handleError" : "handle_error";
  const handle = prototype[name];
  if (!handle || markOf(prototype, WATCHED)) return;
  mark(prototype, WATCHED, true);
  prototype[name] = function (error, req, res, next) {
    req[FAIL]?.(error);
    return handle.call(this, error, req, res, next);
  };
}

/** An error from an app's last layer meets no other, so the app is kept ending in one that passes it on. */
function watchApp(app: App, first: ExpressRequest): void {
  const stack = (app._router ?? app.router)?.stack;
  if (markOf(app, LAYER_COUNT) === (stack?.length ?? 0)) return;
  app.use?.((error: unknown, req: ExpressRequest, _res: unknown, next: Next) => {
    req[FAIL]?.(error);
    next(error);
  });
  mark(app, LAYER_COUNT, stack?.length ?? 0);
  watchRoutes(first);
  if (stack?.[0]) watchLayers(Object.getPrototypeOf(stack[0]));
}

/** Marks a request as logged. If it is Express's, `fail` sees its errors before any error handler does. */
export function watchRequest(req: ExpressRequest, fail: (error: unknown) => void): void {
  const { app } = req;
  if (typeof app === "function") watchApp(app, req);
  req[FAIL] = fail;
}

/** The last route that matched, after the path at which its router is mounted. */
export function routeOf(req: ExpressRequest): string | undefined {
  const { route } = req;
  return route && (req[MATCH]?.base ?? req.baseUrl ?? "") + String(route.path);
}
