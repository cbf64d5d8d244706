import { PatchlogError } from "../checks/error.js";
import type { Entry } from "../contract/entry.js";
import type { Cached, Hub, Route } from "../contract/hub.js";
import { type Output, traitsOf } from "../contract/parts.js";
import { cachingRoute } from "../log/cache.js";
import { DEFAULT_DEADLINE_MS, IdleFlush } from "../process/idle.js";
import { LiveRoute, type RouteHost, standInFor, writeTo } from "./dispatch.js";
import { Failures } from "./failures.js";
import { AppenderLedger } from "./ledger.js";
import { addOutput, type OutputSet, Outputs, openOutputs } from "./outputs.js";
import type { Platform } from "./platform.js";
import type { ResolvedRoute } from "./resolve.js";
import { gateOf, isSameRoute, resolveRoute } from "./resolve.js";
import { Startup } from "./startup.js";
import type { Tap } from "./taps.js";
import { tappedRoute } from "./taps.js";
import { Transactions } from "./transactions.js";
import { type AppenderPart, asClosed, LAYER, type Layer, requirePart, type Wiring } from "./wiring.js";

/** Routes are remembered for code that calls `getLog` for each entry, but not for every name ever seen. */
const MAX_REMEMBERED_ROUTES = 1024;

/** Gives each log its route, from the wiring that is live. A manager's public functions are thin layers over it. */
export class Router implements RouteHost {
  readonly hub: Hub;
  readonly levels: Map<string, number>;
  readonly failures: Failures;
  readonly transactions = new Transactions((previous) => this.#committed(previous));
  readonly outputs = new Outputs((output) => this.#outputsInUse().has(output));
  /** Flushes at a normal end of the process. */
  readonly idleFlush = new IdleFlush(() => this.#flush("exit", DEFAULT_DEADLINE_MS));
  readonly startup: Startup;
  readonly shortenPath: (file: string) => string;
  fallback: AppenderPart;
  takers: readonly AppenderPart[] | undefined;
  /** Hears of each entry as it is cached. */
  onCached: ((entry: Entry) => void) | undefined;
  /** Run before the cache is replayed or released. */
  readonly beforeReplay: (() => void)[] = [];
  /** Run by `shutdown`. */
  readonly onShutdown = new Set<() => void>();
  readonly #taps = new Set<Tap>();
  readonly #routes = new Map<string, LiveRoute>();
  readonly #fallbackLedger: AppenderLedger;
  #latest: LiveRoute | undefined;
  #fallbackOutput: Output;
  #forcedLayer: Layer | undefined;

  constructor(hub: Hub, platform: Platform, caches: boolean) {
    this.hub = hub;
    this.levels = hub.levels;
    this.shortenPath = platform.shortenPath;
    this.failures = new Failures(hub, platform.warn);
    this.#fallbackLedger = this.createLedger("The fallback log");
    this.#fallbackOutput = platform.fallback;
    this.fallback = this.#fallbackPart();
    const announce = (note: Entry): void => this.#fallbackLedger.write(this.#fallbackOutput, note);
    this.startup = new Startup(
      hub,
      {
        announce,
        invalidate: () => this.invalidate(),
        replay: (item) => this.#replay(item),
        beforeReplay: () => {
          for (const hook of this.beforeReplay) hook();
        },
      },
      caches,
    );
    hub.thread = platform.thread;
    hub.context = platform.createContext?.() ?? hub.context;
    hub.route = (log) => this.#route(log);
    hub.report = (code, message) => this.failures.report(new PatchlogError(code, message));
    hub.cache.added = (item) => {
      item.resume = platform.captureAsyncContext?.();
      this.onCached?.(item.entry);
      this.idleFlush.request();
    };
    if (hub.cache.items.length > 0) this.idleFlush.request();
    // Once there is something to route by, the rules decide what is shown, and how.
    const { preview } = hub.cache;
    if (preview)
      hub.cache.preview = (item) =>
        this.transactions.live.parts.length > 0 ? this.startup.release("test") : preview(item);
    this.invalidate();
  }

  /** The layer that new rules go to. */
  get layer(): Layer {
    return this.#forcedLayer ?? (this.startup.ended ? LAYER.running : LAYER.startup);
  }

  /** Runs `fn` with its rules going to `layer`. */
  inLayer(layer: Layer, fn: () => void): void {
    const outer = this.#forcedLayer;
    this.#forcedLayer = layer;
    try {
      fn();
    } finally {
      this.#forcedLayer = outer;
    }
  }

  createLedger(subject: string): AppenderLedger {
    return new AppenderLedger(subject, this);
  }

  invalidate(): void {
    this.#routes.clear();
    this.#latest = undefined;
    this.hub.epoch++;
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

  get fallbackMin(): number {
    return this.startup.fallbackMin;
  }

  /** Sends an entry that was made elsewhere, as if by its log. */
  accept(entry: Entry): void {
    const route = this.#route(entry.log);
    if (entry.severity >= route.min) this.#asCall(() => route.send(entry));
  }

  setFallback(output: Output): void {
    const before = this.#outputsInUse();
    this.#fallbackOutput = output;
    this.fallback = this.#fallbackPart();
    this.invalidate();
    this.#closeUnused(before);
  }

  /** Closes an output that was made for a change that did not happen. */
  discard(output: Output): void {
    this.#closeUnused(new Map([[output, this.createLedger("An output that was never used")]]));
  }

  /** Inside a transaction it waits for the end, so that it covers the outputs that go live with it. */
  flush(reason: "flush" | "shutdown", ms: number): Promise<boolean> {
    return new Promise((resolve) => this.transactions.afterwards(() => resolve(this.#flush(reason, ms))));
  }

  #flush(reason: "flush" | "shutdown" | "exit", ms: number): Promise<boolean> {
    this.startup.release(reason);
    for (const part of this.transactions.live.parts) {
      const filter = part.kind === "filter" ? part.run : part.kind === "appender" && part.filter;
      if (filter) traitsOf(filter)?.flush?.();
    }
    this.idleFlush.cancel();
    if (reason === "exit") return this.outputs.flushAtEnd(this.#outputsInUse(), ms);
    if (reason === "flush") return this.outputs.flush(this.#outputsInUse(), ms);

    for (const stop of this.onShutdown) stop();
    const before = this.#outputsInUse();
    this.transactions.change((wiring) => ({
      ...wiring,
      parts: wiring.parts.map(asClosed),
    }));
    const closed = this.#closeUnused(before, ms, "shutdown");
    // The flush waits for the closing too, so once it has succeeded `closed` has settled.
    return this.outputs.flush(this.#outputsInUse(), ms).then((flushed) => flushed && closed);
  }

  #route(log: string): Route {
    if (!this.startup.caching) return this.liveRoute(log);
    return cachingRoute(this.hub.cache, gateOf(this.transactions.live, this.levels, log) ?? -Infinity);
  }

  #replay(item: Cached): void {
    // Entries cached by `patchlog/log` alone do not know their thread.
    const thread = item.entry.thread || this.hub.thread;
    const send = (): void =>
      this.liveRoute(item.entry.log).replay({
        ...item,
        entry: { ...item.entry, thread },
        eager: { ...item.eager, thread },
      });
    this.#asCall(item.resume ? () => item.resume?.(send) : send);
  }

  /** Runs `send` as a log call would, so that what outputs log meanwhile counts as nested. */
  #asCall(send: () => void): void {
    if (this.hub.depth++ <= 1) this.hub.nested = 0;
    try {
      send();
    } finally {
      this.hub.depth--;
    }
  }

  forward(name: string, entry: Entry): void {
    try {
      const appender = requirePart(this.transactions.live, "appender", name);
      writeTo(this, appender.closed ? standInFor([appender], this.fallback) : appender, entry);
    } catch (error) {
      this.failures.report(error as PatchlogError);
    }
  }

  #fallbackPart(): AppenderPart {
    // A release is explained at the latest just before the fallback log's first entry.
    const modifiers = [(): void => this.startup.tellWhy()];
    return {
      kind: "appender",
      name: "fallback",
      output: this.#fallbackOutput,
      ledger: this.#fallbackLedger,
      modifiers,
    };
  }

  #outputsInUse(parts = this.transactions.live.parts): OutputSet {
    return addOutput(openOutputs(parts), this.#fallbackOutput, this.#fallbackLedger);
  }

  #committed(previous: Wiring): void {
    this.invalidate();
    const { parts } = this.transactions.live;
    if (previous.parts === parts) return;
    for (const output of this.#outputsInUse().keys()) traitsOf(output)?.start?.();
    // `shutdown` closes its outputs itself, within its own deadline.
    const shutDown = new Set(parts.map((part) => part.kind === "appender" && part.closed && part.name));
    this.#closeUnused(this.#outputsInUse(previous.parts.filter(({ name }) => !shutDown.has(name))));
  }

  #closeUnused(
    before: OutputSet,
    ms = DEFAULT_DEADLINE_MS,
    step: "close" | "shutdown" = "close",
  ): boolean | Promise<boolean> {
    const inUse = this.#outputsInUse();
    return this.outputs.close(new Map([...before].filter(([output]) => !inUse.has(output))), ms, step);
  }
}
