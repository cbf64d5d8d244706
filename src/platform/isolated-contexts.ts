// Isolated managers share one `AsyncLocalStorage`. Before Node 24, each one that was ever used slows every promise and
// timer for good, and a test suite may make a manager for each test.

import { AsyncLocalStorage } from "node:async_hooks";
import type { Context, ContextStore } from "../contract/hub.js";

const storage = /* @__PURE__ */ new AsyncLocalStorage<ReadonlyMap<ContextStore, Context>>();

/** A store that sees only its own contexts. */
export function createIsolatedContexts(): ContextStore {
  const store: ContextStore = {
    getStore: () => storage.getStore()?.get(store),
    run: (context, fn) => storage.run(new Map(storage.getStore()).set(store, context), fn),
  };
  return store;
}
