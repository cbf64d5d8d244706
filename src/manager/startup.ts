import type { Entry } from "../contract/entry.js";
import type { Cached, ReleaseReason } from "../contract/hub.js";
import { drain, restartTimer } from "../log/cache.js";
import { enter } from "../log/enter.js";
import { WARN } from "../log/levels.js";
import type { Router } from "./router.js";

const MS_AFTER_CONNECT = 1000;

/** Takes a manager from caching, perhaps through a release, to the end of startup. */
export class Startup {
  /** Set by `flushLogCache`. */
  ended = false;
  /** Hears of each entry as it is cached. */
  onCached: ((entry: Entry) => void) | undefined;
  /** Run before the cache is replayed or released. */
  readonly beforeReplay: (() => void)[] = [];
  #customMs = false;

  constructor(
    private readonly router: Router,
    caches: boolean,
  ) {
    const [{ cache }, { fallback }] = [router.hub, router];
    // `patchlog/log` may have released the cache before `patchlog` was loaded.
    if (cache.closed) fallback.untold = "timer";
    if (!caches) [cache.closed, fallback.min] = [true, WARN];
    cache.release = (reason) => this.release(reason);
  }

  get caching(): boolean {
    return !this.router.hub.cache.closed;
  }

  setLimits(entries: number | undefined, ms: number | undefined): void {
    const { cache } = this.router.hub;
    cache.maxEntries = entries ?? cache.maxEntries;
    if (ms !== undefined) {
      cache.ms = ms;
      this.#customMs = true;
      if (this.caching && cache.timer) restartTimer(cache);
    }
    if (cache.items.length >= cache.maxEntries) this.release("full");
  }

  /** A connect shows that set-up is under way, and that it is probably over once they stop coming. */
  noteConnect(): void {
    if (!this.caching) return;
    if (!this.#customMs) this.router.hub.cache.ms = MS_AFTER_CONNECT;
    restartTimer(this.router.hub.cache);
  }

  /** Stops caching without ending startup. */
  release(reason: ReleaseReason): void {
    if (this.caching) {
      for (const hook of this.beforeReplay) hook();
      this.router.fallback.untold = reason;
      if (reason !== "exit" && this.router.hub.cache.items.length > 0) this.router.fallback.tellWhy();
      this.router.invalidate();
    }
    this.#replayAll();
  }

  /** Replays the cache and ends startup. Returns false if it had ended before. */
  end(): boolean {
    if (this.ended) return false;
    for (const hook of this.beforeReplay) hook();
    this.ended = true;
    [this.router.fallback.untold, this.router.fallback.min] = [undefined, WARN];
    this.router.invalidate();
    this.#replayAll();
    return true;
  }

  /** A nested call may be the one that fills the cache, but has not caused what is in it. */
  #replayAll(): void {
    const hub = this.router.hub;
    const { depth, nested } = hub;
    hub.depth = 0;
    try {
      drain(hub.cache, (item) => enter(hub, item.entry.log, () => this.#replay(item)));
    } finally {
      [hub.depth, hub.nested] = [depth, nested];
    }
  }

  #replay({ entry, eager, trace, resume }: Cached): void {
    // Entries cached by `patchlog/log` alone do not know their thread.
    const thread = entry.thread || this.router.hub.thread;
    const send = (): void =>
      this.router
        .liveRoute(entry.log)
        .replay({ entry: { ...entry, thread }, eager: { ...eager, thread }, trace });
    if (resume) resume(send);
    else send();
  }
}
