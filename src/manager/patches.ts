// Changes that are meant to end: overrides, and taps.

import { checkMs, checkOptions, fail } from "../checks/options.js";
import type { Entry, Fields } from "../contract/entry.js";
import type { Patches } from "../contract/owner.js";
import { createNote } from "../log/note.js";
import { idleTimer } from "../process/exit.js";
import { matches } from "../rules/pattern.js";
import type { Engine } from "./engine.js";
import { applyItem, type ListItem, parseList } from "./log-list.js";
import type { CoreManager, OverrideOptions } from "./types.js";
import { clearRank, RANK } from "./wiring.js";

/** Each is applied anew whenever one comes or goes. */
const MAX_OVERRIDES = 100;

export class LivePatches implements Patches {
  /** Oldest first, each with the function that ends it. */
  readonly #overrides = new Map<ListItem[], () => void>();

  constructor(
    private readonly engine: Engine,
    private readonly manager: CoreManager,
  ) {}

  override(list: string, options?: OverrideOptions): () => void {
    const { ms } = checkOptions("override()", options, ["ms"]);
    const wait = ms === undefined ? undefined : checkMs("The ms of override()", ms);
    const items = parseList(this.engine.hub.levels, list);
    if (this.#overrides.size >= MAX_OVERRIDES)
      fail(`There are ${MAX_OVERRIDES} overrides already. End some first.`);
    const { transactions } = this.engine;
    let timer: ReturnType<typeof idleTimer>;
    const end = (): void =>
      transactions.onCommit(() => {
        if (!this.#overrides.delete(items)) return;
        clearTimeout(timer);
        this.#refill();
        this.note("An override has ended", { list });
      });
    transactions.onCommit(() => {
      this.note("An override has begun", { list, ms });
      if (wait !== undefined) timer = idleTimer(end, wait);
      this.#overrides.set(items, end);
      this.#refill();
    });
    return end;
  }

  endOverrides(): number {
    const ends = [...this.#overrides.values()];
    for (const end of ends) end();
    return ends.length;
  }

  tap(list: string, output: (entry: Entry) => void): () => void {
    const { levels } = this.engine.hub;
    const given = parseList(levels, list);
    // A list that starts with an exclusion starts from everything.
    const items = given[0]?.enabled === false ? [...parseList(levels, "info"), ...given] : given;
    const minFor = (log: string): number => {
      const item = items.findLast(({ patterns }) => patterns.some((pattern) => matches(pattern, log)));
      return levels.get(item?.level as string) ?? Infinity;
    };
    return this.engine.router.addTap({ minFor, output, ledger: this.engine.createLedger("A tail") });
  }

  note(msg: string, fields: Fields): void {
    this.engine.accept(createNote(msg, fields));
  }

  #refill(): void {
    this.engine.inRank(RANK.override, () => {
      this.engine.transactions.change((wiring) => clearRank(wiring, RANK.override));
      for (const items of this.#overrides.keys()) for (const item of items) applyItem(this.manager, item);
    });
  }
}
