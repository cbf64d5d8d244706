import type { Entry } from "../contract/entry.js";
import type { Cached, Hub, ReleaseReason } from "../contract/hub.js";
import { drain, restartTimer } from "../log/cache.js";
import { INFO, WARN } from "../log/levels.js";
import { createNote } from "../log/note.js";

const MS_AFTER_CONNECT = 1000;

const WHY: Record<ReleaseReason, string> = {
  full: "it was full",
  timer: "set-up did not finish in time",
  exit: "the process is ending",
  flush: "flush() was called",
  shutdown: "shutdown() was called",
  test: "it held a warning, which this test runner would have lost",
};

/** What startup needs from its manager. */
export interface StartupHost {
  /** Forgets the routes, which depend on the phase. */
  invalidate(): void;
  replay(item: Cached): void;
  /** Writes to the fallback log. */
  announce(note: Entry): void;
  /** Runs just before the cache is emptied. */
  beforeReplay(): void;
}

/** Takes a manager from caching, perhaps through a release, to the end of startup. */
export class Startup {
  /** Set by `flushLogCache`. */
  ended = false;
  readonly #hub: Hub;
  readonly #host: StartupHost;
  readonly #caches: boolean;
  #customMs = false;
  /** The reason of a release that the fallback log has not been told of. */
  #untold: ReleaseReason | undefined;

  constructor(hub: Hub, host: StartupHost, caches: boolean) {
    this.#hub = hub;
    this.#host = host;
    this.#caches = caches;
    // `patchlog/log` may have released the cache before `patchlog` was loaded.
    if (hub.cache.closed) this.#untold = "timer";
    if (!caches) hub.cache.closed = true;
    hub.cache.release = (reason) => this.release(reason);
  }

  get caching(): boolean {
    return !this.#hub.cache.closed;
  }

  /** The lowest severity that the fallback log takes from unclaimed logs. */
  get fallbackMin(): number {
    return this.ended || !this.#caches ? WARN : INFO;
  }

  setLimits(entries: number | undefined, ms: number | undefined): void {
    const { cache } = this.#hub;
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
    if (!this.#customMs) this.#hub.cache.ms = MS_AFTER_CONNECT;
    restartTimer(this.#hub.cache);
  }

  /** Stops caching without ending startup. */
  release(reason: ReleaseReason): void {
    if (this.caching) {
      this.#host.beforeReplay();
      this.#untold = reason;
      if (reason !== "exit" && this.#hub.cache.items.length > 0) this.tellWhy();
      this.#stopCaching();
    }
    this.#replay();
  }

  /** Replays the cache and ends startup. Returns false if it had ended before. */
  end(): boolean {
    if (this.ended) return false;
    this.#host.beforeReplay();
    this.ended = true;
    this.#untold = undefined;
    this.#stopCaching();
    this.#replay();
    return true;
  }

  /** Explains the release in the fallback log, if that is still to do. */
  tellWhy(): void {
    const reason = this.#untold;
    if (!reason) return;
    this.#untold = undefined;
    const advice = "Call flushLogCache() once logging is set up.";
    this.#host.announce(createNote(`Released the startup cache because ${WHY[reason]}. ${advice}`));
  }

  #stopCaching(): void {
    this.#hub.cache.closed = true;
    this.#host.invalidate();
  }

  #replay(): void {
    drain(this.#hub.cache, (item) => this.#host.replay(item));
  }
}
