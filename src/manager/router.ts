import type { PatchlogError } from "../checks/error.js";
import type { Entry } from "../contract/entry.js";
import type { Hub, Route } from "../contract/hub.js";
import { cachingRoute } from "../log/cache.js";
import { OWN_LOG } from "../log/note.js";
import { intern } from "../values/intern.js";
import { ConditionalRoute } from "./conditional.js";
import { LiveRoute, type ManagedRoute, type RouteHost, standInFor, writeTo } from "./dispatch.js";
import type { Failures } from "./failures.js";
import type { FallbackLog } from "./fallback.js";
import { conditionalFor, gatesOf, lowestOf } from "./gates.js";
import type { Override } from "./override.js";
import { PartIndex } from "./part-index.js";
import { isSameRoute, type ResolvedRoute, resolveRoute } from "./resolve.js";
import { type Tap, tappedRoute } from "./taps.js";
import type { Transactions } from "./transactions.js";
import { type AppenderPart, requirePart } from "./wiring.js";

/** Routes are remembered for code that calls `getLog` for each entry, but not for every name ever seen. */
const MAX_REMEMBERED_ROUTES = 1024;
export const MAX_USED_LOGS = 1000;

/** Gives each log its route, from the wiring that is live. */
export class Router implements RouteHost {
  readonly index = new PartIndex();
  takers: readonly AppenderPart[] | undefined;
  readonly #taps = new Set<Tap>();
  /** The first names that a route was asked for, as a log does at its first call. One too many shows that there are more. */
  readonly usedLogs = new Set<string>();
  /** By floor and name. */
  readonly #routes = new Map<number | undefined, Map<string, ManagedRoute>>();
  #remembered = 0;
  #latest: LiveRoute | undefined;

  constructor(
    readonly hub: Hub,
    readonly transactions: Transactions,
    readonly fallback: FallbackLog,
    readonly failures: Failures,
    readonly shortenPath: (file: string) => string,
  ) {}

  invalidate(): void {
    this.#forgetRoutes();
    this.#latest = undefined;
    this.hub.epoch++;
  }

  #forgetRoutes(): void {
    this.#routes.clear();
    this.#remembered = 0;
  }

  route(log: string, floor?: number): Route {
    if (this.usedLogs.size <= MAX_USED_LOGS && !this.usedLogs.has(log) && log !== OWN_LOG)
      this.usedLogs.add(intern(log));
    const { cache, levels } = this.hub;
    if (cache.closed) return this.liveRoute(log, floor);
    const wiring = this.transactions.live;
    const { all = -Infinity, isOverridden, own } = gatesOf(wiring, levels, log);
    const min = isOverridden ? all : Math.max(all, floor ?? all);
    return cachingRoute(
      cache,
      Math.min(min, ...own.values(), lowestOf(conditionalFor(wiring, log), levels, log)),
    );
  }

  liveRoute(log: string, floor?: number): ManagedRoute {
    let route = this.#routes.get(floor)?.get(log);
    if (!route) {
      if (++this.#remembered > MAX_REMEMBERED_ROUTES) this.#forgetRoutes();
      route = this.#resolve(log, floor);
      this.#routes.set(floor, (this.#routes.get(floor) ?? new Map()).set(log, route));
    }
    return route;
  }

  #resolve(log: string, floor: number | undefined): ManagedRoute {
    const wiring = this.transactions.live;
    const routeWith = (holding: readonly Override[]): LiveRoute => {
      const resolved = resolveRoute(wiring, this, log, { holding, floor });
      return (
        (this.#taps.size > 0 && tappedRoute(wiring, resolved, this, this.#taps, log)) ||
        this.#shared(resolved)
      );
    };
    const conditional = conditionalFor(wiring, log);
    if (conditional.length === 0) return routeWith([]);
    return new ConditionalRoute(
      this.hub,
      conditional,
      lowestOf(conditional, this.hub.levels, log),
      routeWith,
    );
  }

  /** Logs are mostly wired like their neighbours. One route for them all stays in the processor's cache. */
  #shared(resolved: ResolvedRoute): LiveRoute {
    if (!this.#latest || !isSameRoute(this.#latest.resolved, resolved))
      this.#latest = new LiveRoute(resolved, this);
    return this.#latest;
  }

  /** Returns the function that removes it. */
  addTap(tap: Tap): () => void {
    this.#taps.add(tap);
    this.invalidate();
    return () => {
      if (this.#taps.delete(tap)) this.invalidate();
    };
  }

  /** Hands an entry to the appender of this name, past the rules. */
  forward(name: string, entry: Entry): void {
    try {
      const appender = requirePart(this.transactions.live, "appender", name);
      writeTo(this, appender.closed ? standInFor([appender], this.fallback.appender) : appender, entry);
    } catch (error) {
      this.failures.report(error as PatchlogError);
    }
  }
}
