import type { Fields } from "../contract/entry.js";
import type { Kind, RankWriter, Recipe } from "../contract/owner.js";
import { type Filter, isOutput, type Modifier, type Output } from "../contract/parts.js";
import type { Engine } from "./engine.js";
import { ModifierOrder } from "./modifier-order.js";
import type { CoreManager } from "./types.js";
import { clearRank, type Part, partsOf, putPart, type Rank, removePart, requirePart } from "./wiring.js";

/** A rank as a configuration sees it. It may belong to another copy of patchlog. */
export type ConfigRank = RankWriter<CoreManager>;

/** This copy's `RankWriter`, where its methods are described. */
export class RankBuilder implements ConfigRank {
  readonly levels: ReadonlyMap<string, number>;
  /** The parts as they were before. */
  readonly #previous: Map<string, Part>;
  readonly #order: ModifierOrder;

  constructor(
    private readonly engine: Engine,
    readonly manager: CoreManager,
    private readonly rank: Rank,
  ) {
    this.levels = engine.hub.levels;
    this.#previous = new Map(this.parts.map((part) => [part.name, part]));
    this.#order = new ModifierOrder(partsOf(engine.transactions.draft, "modifier"), rank);
  }

  get parts(): readonly Part[] {
    return this.engine.transactions.draft.parts;
  }

  clear(isDeclared: (kind: Kind, name: string) => boolean): void {
    const { transactions } = this.engine;
    this.#order.keepOnly((name) => isDeclared("modifier", name));
    transactions.change((wiring) => clearRank(wiring, this.rank));
    for (const part of this.#previous.values()) {
      if (part.configured?.rank !== this.rank) continue;
      const { shadows } = part.configured;
      if (!isDeclared(part.kind, part.name)) {
        transactions.change((wiring) => (shadows ? putPart(wiring, shadows) : removePart(wiring, part.name)));
      }
    }
  }

  define(
    kind: Kind,
    name: string,
    recipe: Recipe,
    make: () => unknown,
    options: Fields = {},
    same = Object.is,
  ): void {
    const old = this.#previous.get(name);
    const was = old?.configured?.rank === this.rank ? old.configured : undefined;
    const unchanged =
      was && old?.kind === kind && recipe.every((item, index) => same(item, was.recipe[index]));
    const kept = unchanged && (old.kind === "appender" ? !old.closed && old.output : old.run);
    const made = kept || make();
    const engine = this.engine;
    if (!kept && kind === "appender" && isOutput(made))
      engine.transactions.onRollback(() =>
        engine.lifeCycle.closeUnused(new Map([[made, engine.createLedger("An output that was never used")]])),
      );
    this.register(kind, name, made, options);
    if (kind === "modifier" && !(was ? was.shadows : old)) {
      const before = this.#order.place(name, options.before as string | undefined);
      engine.transactions.change((wiring) => {
        const others = { ...wiring, parts: wiring.parts.filter((part) => part.name !== name) };
        return putPart(others, requirePart(wiring, kind, name), before);
      });
    }
    const configured = { rank: this.rank, recipe, shadows: was ? was.shadows : old };
    engine.transactions.change((wiring) =>
      putPart(wiring, { ...requirePart(wiring, kind, name), configured }),
    );
  }

  register(kind: Kind, name: string, made: unknown, options: Fields = {}): void {
    if (kind === "appender") this.manager.appender(name, made as Output, options);
    else if (kind === "modifier") this.manager.modifier(name, made as Modifier, options);
    else this.manager.filter(name, made as Filter);
  }
}
