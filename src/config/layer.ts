import type { Filter, Modifier, Output } from "../log/parts.js";
import { isOutput } from "../log/parts.js";
import type { Fields } from "../log/types.js";
import type { Engine } from "../manager/engine.js";
import type { CoreManager } from "../manager/types.js";
import {
  clearLayer,
  type Kind,
  type Layer,
  type Part,
  putPart,
  removePart,
  requirePart,
} from "../manager/wiring.js";

/** What a part is made from. Two recipes are the same if their items are. */
export type Recipe = readonly unknown[];

/**
 * Fills one layer of the wiring anew, inside a transaction. The code that reads a configuration may belong
 * to another copy of patchlog, and sees no more of the engine than this.
 */
export class LayerBuilder {
  /** Its rules go to this layer. */
  readonly manager: CoreManager;
  readonly levels: ReadonlyMap<string, number>;
  readonly #engine: Engine;
  readonly #layer: Layer;
  /** The parts as they were before. */
  readonly #previous: Map<string, Part>;

  constructor(engine: Engine, manager: CoreManager, layer: Layer) {
    this.manager = manager;
    this.levels = engine.levels;
    this.#engine = engine;
    this.#layer = layer;
    this.#previous = new Map(this.parts.map((part) => [part.name, part]));
  }

  get parts(): readonly Part[] {
    return this.#engine.store.draft.parts;
  }

  /** Drops the layer's rules, and those of its parts that are not declared again. What they hid comes back. */
  clear(isDeclared: (kind: Kind, name: string) => boolean): void {
    const { store } = this.#engine;
    store.change((wiring) => clearLayer(wiring, this.#layer));
    for (const part of this.#previous.values()) {
      if (part.configured?.layer !== this.#layer) continue;
      const { hides } = part.configured;
      if (!isDeclared(part.kind, part.name)) {
        store.change((wiring) => (hides ? putPart(wiring, hides) : removePart(wiring, part.name)));
      } else if (part.kind === "modifier" && !hides) {
        // It keeps its rules from code, but takes its place in the order anew.
        store.change((wiring) => ({ ...wiring, parts: wiring.parts.filter((other) => other !== part) }));
      }
    }
  }

  /** Registers a part of this layer. If the one it replaces had the same recipe, `make` is not called. */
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
    const engine = this.#engine;
    if (!kept && kind === "appender" && isOutput(made)) engine.store.onRollback(() => engine.discard(made));
    this.register(kind, name, made, options);
    const configured = { layer: this.#layer, recipe, hides: was ? was.hides : old };
    engine.store.change((wiring) => putPart(wiring, { ...requirePart(wiring, kind, name), configured }));
  }

  /** Registers a part as code would. */
  register(kind: Kind, name: string, made: unknown, options: Fields = {}): void {
    if (kind === "appender") this.manager.appender(name, made as Output, options);
    else if (kind === "modifier") this.manager.modifier(name, made as Modifier, options);
    else this.manager.filter(name, made as Filter);
  }
}
