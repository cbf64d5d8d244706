// What Express knows of a request and does not tell a middleware: its error, and its whole route.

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

interface Watch {
  route: Route | undefined;
  /** Where the route's router is mounted. Express takes `baseUrl` back when a request leaves that router. */
  base: string | undefined;
  readonly fail: (error: unknown) => void;
}

const WATCH = Symbol("patchlog");

/** What Express adds to a request. */
export interface ExpressRequest {
  readonly app?: App;
  readonly baseUrl?: string;
  readonly route?: Route;
  [WATCH]?: Watch;
}

const ROUTE_PROPERTY = {
  configurable: true,
  enumerable: true,
  get(this: ExpressRequest) {
    return this[WATCH]?.route;
  },
  set(this: ExpressRequest, route: Route | undefined) {
    const watch = this[WATCH] as Watch;
    watch.route = route;
    watch.base = this.baseUrl;
  },
};

const watchedLayers = new WeakSet<object>();

/** Every error handler of an app, a router or a route is called by one method, which all their layers share. */
function watchLayers(prototype: Record<string, HandleError | undefined>): void {
  const name = "handleError" in prototype ? "handleError" : "handle_error";
  const handle = prototype[name];
  if (!handle || watchedLayers.has(prototype)) return;
  watchedLayers.add(prototype);
  prototype[name] = function (error, req, res, next) {
    req[WATCH]?.fail(error);
    return handle.call(this, error, req, res, next);
  };
}

/** How many layers each app had when it was last looked at. */
const layerCounts = new WeakMap<App, number | undefined>();

/** An error from an app's last layer meets no other, so the app is kept ending in one that passes it on. */
function watchApp(app: App): void {
  const stack = (app._router ?? app.router)?.stack;
  if (layerCounts.has(app) && layerCounts.get(app) === stack?.length) return;
  app.use?.((error: unknown, req: ExpressRequest, _res: unknown, next: Next) => {
    req[WATCH]?.fail(error);
    next(error);
  });
  layerCounts.set(app, stack?.length);
  if (stack?.[0]) watchLayers(Object.getPrototypeOf(stack[0]));
}

/** If the request is Express's, notes its routes, and shows `fail` its errors before any error handler sees them. */
export function watchExpress(req: ExpressRequest, fail: Watch["fail"]): void {
  const { app } = req;
  if (typeof app !== "function") return;
  watchApp(app);
  req[WATCH] = { route: req.route, base: req.baseUrl, fail };
  Object.defineProperty(req, "route", ROUTE_PROPERTY);
}

/** The last route that matched, after the path at which its router is mounted. */
export function routeOf(req: ExpressRequest): string | undefined {
  const { route } = req;
  return route && (req[WATCH]?.base ?? req.baseUrl ?? "") + String(route.path);
}
