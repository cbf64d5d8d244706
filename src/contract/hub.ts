// CONTRACT: other installed versions of patchlog, older and newer, rely on this. It may grow by optional
// members, and must never change.
import type { Entry, Fields, Site } from "./entry.js";

/** Under this key of `globalThis` stands the hub of the default manager. */
export const HUB: unique symbol = Symbol.for("patchlog.hub.v1");

/** A call site known at build time, or the function whose caller is the site. */
export type Origin = Site | ((...args: never[]) => unknown);

/** All the rules for one log name, resolved. */
export interface Route {
  /** The lowest severity that reaches an output. */
  readonly min: number;
  /** The route for a call in the running context, if that depends on its fields. `min` is then the lowest of any. */
  select?(bound: Fields | undefined): Route;
  /** Takes an entry. If the call had lazy arguments, `complete` runs them and gives the whole entry. */
  send(entry: Entry, complete?: () => Entry, origin?: Origin): void;
  /** Takes a call as it is, and adds the time, thread and context. `own` is still the caller's object. */
  write?(
    log: string,
    level: string,
    severity: number,
    msg: string,
    own: Fields | undefined,
    bound: Fields | undefined,
    origin: Origin | undefined,
  ): void;
}

/** What `withContext` and `scope` have set around the running code. */
export interface Context {
  /** `addContext` adds to this very object, which a context that has no fields of its own shares with the outer. */
  readonly fields?: Fields;
  readonly depth?: number;
}

/** The part of `AsyncLocalStorage` that patchlog needs. */
export interface ContextStore {
  getStore(): Context | undefined;
  run<T>(context: Context, fn: () => T): T;
}

/** An entry made during startup. */
export interface Cached {
  readonly entry: Entry;
  /** The entry without its lazy parts, which is what filters see. */
  readonly eager: Entry;
  /** The stack of the call, not formatted until it is read. */
  readonly trace?: { stack?: string };
  /** Runs a function in the async context of the call. */
  resume?(fn: () => void): void;
}

export type ReleaseReason = "full" | "timer" | "exit" | "flush" | "shutdown" | "test";

export interface Cache {
  readonly items: Cached[];
  bytes: number;
  maxEntries: number;
  /** How long the timer waits. */
  ms: number;
  /** Set once entries are no longer cached. */
  closed?: boolean;
  timer?: ReturnType<typeof setTimeout>;
  cancelExit?(): void;
  /** Hears of each item as it is added. */
  added?(item: Cached): void;
  /** How many of the items have been handed over, while the cache is being emptied. */
  drained?: number;
  /** Shows an item at once, under a test runner that would never release it. Only the default cache has this. */
  preview?(item: Cached): void;
  /** Empties the cache and stops caching. */
  release(reason: ReleaseReason): void;
}

export interface Hub {
  /** Changes whenever routes may have changed. */
  epoch: number;
  thread: number;
  /** How many log calls are under way, one inside the other. */
  depth: number;
  /** How many deeply nested calls the outermost one has caused. */
  nested: number;
  readonly levels: Map<string, number>;
  /** Inherited by every log: the methods of levels from `defineLevel`. */
  readonly methods: object;
  context: ContextStore;
  readonly cache: Cache;
  /** Entries below a `floor` go only to tails, unless an override gives the log a level. */
  route(name: string, floor?: number): Route;
  /** Set if `route` heeds a floor. */
  takesFloors?: boolean;
  report(code: "RECURSION" | "UNKNOWN_LEVEL" | "NO_CONTEXT" | "VERSION_MISMATCH", message: string): void;
  /** The `Owner` of its manager. The default hub has none until `patchlog` is loaded. */
  owner?: unknown;
  /** Undoes the `captureCrashes` that is in place, so that a second one replaces it. */
  endCrashCapture?(): void;
}
