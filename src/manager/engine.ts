import { PatchlogError } from "../checks/error.js";
import type { Entry } from "../contract/entry.js";
import type { Hub } from "../contract/hub.js";
import type { Inlet } from "../contract/owner.js";
import type { Output } from "../contract/parts.js";
import { accept } from "../log/enter.js";
import { Contexts } from "./contexts.js";
import { Failures } from "./failures.js";
import { FallbackLog } from "./fallback.js";
import { AppenderLedger } from "./ledger.js";
import { LifeCycle } from "./life-cycle.js";
import type { Platform } from "./platform.js";
import { Router } from "./router.js";
import { Startup } from "./startup.js";
import { Transactions } from "./transactions.js";
import { RANK, type Rank } from "./wiring.js";

/** The pieces of one manager, joined to each other and to its hub. The public functions are a thin cover over it. */
export class Engine implements Inlet {
  readonly failures: Failures;
  readonly router: Router;
  readonly startup: Startup;
  readonly lifeCycle: LifeCycle;
  readonly transactions = new Transactions((previous) => {
    this.router.invalidate();
    this.lifeCycle.follow(previous);
  });
  #forcedRank: Rank | undefined;

  constructor(
    readonly hub: Hub,
    platform: Platform,
    caches: boolean,
  ) {
    const { transactions } = this;
    const fallback = new FallbackLog(platform.fallback, this.createLedger("The fallback log"));
    this.failures = new Failures(hub, platform.warn);
    this.router = new Router(hub, transactions, fallback, this.failures, platform.shortenPath);
    this.startup = new Startup(this.router, caches);
    this.lifeCycle = new LifeCycle(transactions, fallback, (reason) => this.startup.release(reason));
    transactions.protect(hub.levels);
    transactions.protect(this.failures.listeners);
    hub.thread = platform.thread;
    hub.context = new Contexts(platform.createContext?.() ?? hub.context);
    hub.route = (log, floor) => this.router.route(log, floor);
    hub.takesFloors = true;
    hub.report = (code, message) => this.failures.report(new PatchlogError(code, message));
    hub.cache.added = (item) => {
      item.resume = platform.captureAsyncContext?.();
      this.startup.onCached?.(item.entry);
      this.lifeCycle.idleFlush.request();
    };
    if (hub.cache.items.length > 0) this.lifeCycle.idleFlush.request();
    // Once there is something to route by, the rules decide what is shown, and how.
    const { preview } = hub.cache;
    if (preview)
      hub.cache.preview = (item) =>
        transactions.live.parts.length > 0 ? this.startup.release("test") : preview(item);
    this.router.invalidate();
  }

  /** The rank that new rules get. */
  get rank(): Rank {
    return this.#forcedRank ?? (this.startup.ended ? RANK.running : RANK.startup);
  }

  /** Runs `fn` as a transaction whose rules get `rank`. */
  inRank(rank: Rank, fn: () => void): void {
    this.transactions.transaction(() => {
      const outer = this.#forcedRank;
      this.#forcedRank = rank;
      try {
        fn();
      } finally {
        this.#forcedRank = outer;
      }
    });
  }

  createLedger(subject: string): AppenderLedger {
    return new AppenderLedger(subject, this);
  }

  accept(entry: Entry): void {
    accept(this.hub, entry);
  }

  setFallback(output: Output): void {
    const { fallback } = this.router;
    const before = this.lifeCycle.inUse();
    fallback.appender = { ...fallback.appender, output };
    this.router.invalidate();
    this.lifeCycle.closeUnused(before);
  }
}
