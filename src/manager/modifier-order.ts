// Where a configuration's modifiers go among those from code. A reload must not move a redactor behind a
// modifier that would then see, and perhaps copy, what it hides.
import type { ModifierPart, Rank } from "../manager/wiring.js";

export class ModifierOrder {
  /** The names of all modifiers as they were, in order. */
  readonly #names: string[];
  /** For each modifier of the rank, the first after it that was not the rank's. */
  readonly #anchors = new Map<string, string | undefined>();
  /** The places of modifiers that are no longer declared, for new ones to take. */
  #vacant: (string | undefined)[] = [];
  #latest: string | undefined;

  constructor(modifiers: readonly ModifierPart[], rank: Rank) {
    const isOurs = ({ configured }: ModifierPart): boolean =>
      configured?.rank === rank && !configured.shadows;
    this.#names = modifiers.map(({ name }) => name);
    for (const [index, part] of modifiers.entries())
      if (isOurs(part))
        this.#anchors.set(part.name, modifiers.slice(index).find((later) => !isOurs(later))?.name);
    [this.#latest] = this.#anchors.values();
  }

  keepOnly(isDeclared: (name: string) => boolean): void {
    this.#vacant = [...this.#anchors].flatMap(([name, anchor]) => (isDeclared(name) ? [] : [anchor]));
  }

  /**
   * The modifier that this one goes before, or nothing for the end. They are placed in the order of the
   * configuration, which so holds among those with the same answer.
   */
  place(name: string, before: string | undefined): string | undefined {
    const isKnown = this.#anchors.has(name);
    if (isKnown) this.#latest = this.#anchors.get(name);
    else if (this.#vacant.length > 0) this.#latest = this.#vacant.shift();
    if (before === undefined) return this.#latest;
    const isAhead =
      isKnown &&
      this.#latest !== undefined &&
      this.#names.indexOf(this.#latest) < this.#names.indexOf(before);
    return isAhead ? this.#latest : before;
  }
}
