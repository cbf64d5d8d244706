// Changes that are meant to end: overrides, and taps.

import { checkMs, checkOptions, fail } from "../checks/options.js";
import type { Entry, Fields } from "../contract/entry.js";
import type { Patches } from "../contract/owner.js";
import { createNote } from "../log/note.js";
import type { Router } from "../manager/router.js";
import type { CoreManager } from "../manager/types.js";
import { clearLayer, LAYER } from "../manager/wiring.js";
import { idleTimer } from "../process/exit.js";
import { matches } from "../rules/pattern.js";
import type { ListItem } from "./log-list.js";
import { applyItem, parseList } from "./log-list.js";

/** Each is applied anew whenever one comes or goes. */
const MAX_OVERRIDES = 100;

export class LivePatches implements Patches {
  readonly #router: Router;
  readonly #manager: CoreManager;
  /** Oldest first, each with the function that ends it. */
  readonly #overrides = new Map<ListItem[], () => void>();

  constructor(router: Router, manager: CoreManager) {
    this.#router = router;
    this.#manager = manager;
  }

  override(list: string, options?: { ms?: number | undefined }): () => void {
    const { ms } = checkOptions("override()", options, ["ms"]);
    const wait = ms === undefined ? undefined : checkMs("The ms of override()", ms);
    const items = parseList(this.#router.levels, list);
    if (this.#overrides.size >= MAX_OVERRIDES)
      fail(`There are ${MAX_OVERRIDES} overrides already. End some first.`);
    const timer = wait === undefined ? undefined : idleTimer(() => end(), wait);
    const forget = (): boolean => {
      clearTimeout(timer);
      return this.#overrides.delete(items);
    };
    const end = (): void => {
      if (!forget()) return;
      this.#refill();
      this.note("An override has ended", { list });
    };
    // First, as it may turn this very log off.
    this.note("An override has begun", { list, ms });
    this.#overrides.set(items, end);
    this.#router.transactions.onRollback(forget);
    this.#refill();
    return end;
  }

  endOverrides(): number {
    const ends = [...this.#overrides.values()];
    for (const end of ends) end();
    return ends.length;
  }

  tap(list: string, output: (entry: Entry) => void): () => void {
    const { levels } = this.#router;
    const given = parseList(levels, list);
    // A list that starts with an exclusion starts from everything.
    const items = given[0]?.enabled === false ? [...parseList(levels, "info"), ...given] : given;
    const minFor = (log: string): number => {
      const item = items.findLast(({ patterns }) => patterns.some((pattern) => matches(pattern, log)));
      return levels.get(item?.level as string) ?? Infinity;
    };
    return this.#router.addTap({ minFor, output, ledger: this.#router.createLedger("A tail") });
  }

  note(msg: string, fields: Fields): void {
    this.#router.accept(createNote(msg, fields));
  }

  /** After any open transaction, so that an override that ends inside one that fails stays ended. */
  #refill(): void {
    const router = this.#router;
    const fill = (): void => {
      router.transactions.change((wiring) => clearLayer(wiring, LAYER.override));
      for (const items of this.#overrides.keys()) for (const item of items) applyItem(this.#manager, item);
    };
    router.transactions.afterwards(() =>
      router.transactions.transaction(() => router.inLayer(LAYER.override, fill)),
    );
  }
}
