import type { Fields } from "../contract/entry.js";
import type { Kind, LayerWriter, Recipe } from "../contract/owner.js";
import type { Filter, Modifier, Output } from "../contract/parts.js";
import { isOutput } from "../contract/parts.js";
import type { Router } from "../manager/router.js";
import type { CoreManager } from "../manager/types.js";
import {
  clearLayer,
  type Layer,
  type Part,
  partsOf,
  putPart,
  removePart,
  requirePart,
} from "../manager/wiring.js";
import { ModifierOrder } from "./modifier-order.js";

/** A layer as a configuration sees it. It may belong to another copy of patchlog. */
export type ConfigLayer = LayerWriter<CoreManager>;

/** This copy's `LayerWriter`, where its methods are described. */
export class LayerBuilder implements ConfigLayer {
  readonly manager: CoreManager;
  readonly levels: ReadonlyMap<string, number>;
  readonly #router: Router;
  readonly #layer: Layer;
  /** The parts as they were before. */
  readonly #previous: Map<string, Part>;
  readonly #order: ModifierOrder;

  constructor(router: Router, manager: CoreManager, layer: Layer) {
    this.manager = manager;
    this.levels = router.levels;
    this.#router = router;
    this.#layer = layer;
    this.#previous = new Map(this.parts.map((part) => [part.name, part]));
    this.#order = new ModifierOrder(partsOf(router.transactions.draft, "modifier"), layer);
  }

  get parts(): readonly Part[] {
    return this.#router.transactions.draft.parts;
  }

  clear(isDeclared: (kind: Kind, name: string) => boolean): void {
    const { transactions } = this.#router;
    this.#order.keepOnly((name) => isDeclared("modifier", name));
    transactions.change((wiring) => clearLayer(wiring, this.#layer));
    for (const part of this.#previous.values()) {
      if (part.configured?.layer !== this.#layer) continue;
      const { hides } = part.configured;
      if (!isDeclared(part.kind, part.name)) {
        transactions.change((wiring) => (hides ? putPart(wiring, hides) : removePart(wiring, part.name)));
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
    const was = old?.configured?.layer === this.#layer ? old.configured : undefined;
    const unchanged =
      was && old?.kind === kind && recipe.every((item, index) => same(item, was.recipe[index]));
    const kept = unchanged && (old.kind === "appender" ? !old.closed && old.output : old.run);
    const made = kept || make();
    const router = this.#router;
    if (!kept && kind === "appender" && isOutput(made))
      router.transactions.onRollback(() => router.discard(made));
    this.register(kind, name, made, options);
    if (kind === "modifier" && !(was ? was.hides : old)) {
      const before = this.#order.place(name, options.before as string | undefined);
      router.transactions.change((wiring) => {
        const others = { ...wiring, parts: wiring.parts.filter((part) => part.name !== name) };
        return putPart(others, requirePart(wiring, kind, name), before);
      });
    }
    const configured = { layer: this.#layer, recipe, hides: was ? was.hides : old };
    router.transactions.change((wiring) =>
      putPart(wiring, { ...requirePart(wiring, kind, name), configured }),
    );
  }

  register(kind: Kind, name: string, made: unknown, options: Fields = {}): void {
    if (kind === "appender") this.manager.appender(name, made as Output, options);
    else if (kind === "modifier") this.manager.modifier(name, made as Modifier, options);
    else this.manager.filter(name, made as Filter);
  }
}
