import type { PatchlogError } from "../checks/error.js";
import type { Entry } from "../contract/entry.js";
import type { Hub, Route } from "../contract/hub.js";
import { cachingRoute } from "../log/cache.js";
import { LiveRoute, type RouteHost, standInFor, writeTo } from "./dispatch.js";
import type { Failures } from "./failures.js";
import type { FallbackLog } from "./fallback.js";
import { PartIndex } from "./part-index.js";
import { gateOf, isSameRoute, type ResolvedRoute, resolveRoute } from "./resolve.js";
import { type Tap, tappedRoute } from "./taps.js";
import type { Transactions } from "./transactions.js";
import { type AppenderPart, requirePart } from "./wiring.js";

/** Routes are remembered for code that calls `getLog` for each entry, but not for every name ever seen. */
const MAX_REMEMBERED_ROUTES = 1024;

/** Gives each log its route, from the wiring that is live. */
export class Router implements RouteHost {
  readonly index = new PartIndex();
  takers: readonly AppenderPart[] | undefined;
  readonly #taps = new Set<Tap>();
  readonly #routes = new Map<string, LiveRoute>();
  #latest: LiveRoute | undefined;

  constructor(
    readonly hub: Hub,
    readonly transactions: Transactions,
    readonly fallback: FallbackLog,
    readonly failures: Failures,
    readonly shortenPath: (file: string) => string,
  ) {}

  invalidate(): void {
    this.#routes.clear();
    this.#latest = undefined;
    this.hub.epoch++;
  }

  route(log: string): Route {
    const { cache, levels } = this.hub;
    if (cache.closed) return this.liveRoute(log);
    return cachingRoute(cache, gateOf(this.transactions.live, levels, log) ?? -Infinity);
  }

  liveRoute(log: string): LiveRoute {
    let route = this.#routes.get(log);
    if (!route) {
      if (this.#routes.size >= MAX_REMEMBERED_ROUTES) this.#routes.clear();
      const resolved = resolveRoute(this.transactions.live, this, log);
      route =
        (this.#taps.size > 0 && tappedRoute(this.transactions.live, resolved, this, this.#taps, log)) ||
        this.#shared(resolved);
      this.#routes.set(log, route);
    }
    return route;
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
