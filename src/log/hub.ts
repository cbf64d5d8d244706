import { type Cached, type Context, type ContextStore, HUB, type Hub, type Route } from "../contract/hub.js";
import { copyEntry } from "../values/snapshot.js";
import { cachingRoute, drain } from "./cache.js";
import { printEntry, printLine } from "./last-resort.js";
import { LEVELS, WARN } from "./levels.js";

/** A context that lasts while `fn` runs, and so not across `await`. */
function syncContext(): ContextStore {
  let current: Context | undefined;
  return {
    getStore: () => current,
    run(context, fn) {
      const outer = current;
      current = context;
      try {
        return fn();
      } finally {
        current = outer;
      }
    },
  };
}

/** A hub in which nothing is routed yet: whoever creates one sets `route`, `report` and `cache.release`. */
export const createHub = (): Hub =>
  ({
    epoch: 0,
    thread: 0,
    depth: 0,
    nested: 0,
    levels: new Map(LEVELS),
    methods: {},
    context: syncContext(),
    cache: { items: [] as Cached[], bytes: 0, maxEntries: 10_000, ms: 5000 },
  }) as Hub;

/** The hub as it is until `patchlog` is loaded: it caches, and once released prints `warn` and above. */
function createLibraryHub(): Hub {
  const hub = createHub();
  const { cache } = hub;
  const printing: Route = {
    min: WARN,
    send: (entry, complete) => printEntry(copyEntry(complete?.() ?? entry)),
  };
  hub.route = () => (cache.closed ? printing : cachingRoute(cache, -Infinity));
  hub.report = (_, message) => printLine(`patchlog: ${message}`);
  const shown = new WeakSet<Cached>();
  cache.preview = (item) => {
    shown.add(item);
    printEntry(item.entry);
  };
  cache.release = () => {
    hub.epoch++;
    drain(cache, (item) => shown.has(item) || printEntry(item.entry));
  };
  return hub;
}

/** The hub of the default manager, shared by every copy of patchlog in this thread. */
export function sharedHub(): Hub {
  const globals = globalThis as { [HUB]?: Hub };
  globals[HUB] ??= createLibraryHub();
  return globals[HUB];
}
