// The names and paths that a user gave to `redact`.

import { expect, fail } from "../../checks/options.js";
import { describe } from "../../checks/wording.js";
import type { Trail } from "../../values/fields.js";

/** Upper case first, so that "ß" meets "SS" and a final "ς" meets "σ". */
const fold = (key: string): string => key.toUpperCase().toLowerCase();

/** The steps of `a.b`, `a[*].b` or `a["b.c"]`. */
export function stepsOf(key: string): string[] {
  const steps = Array.from(key.matchAll(/\[(["'])(.*?)\1\]|[^.[\]]+/g), (found) => found[2] ?? found[0]);
  if (steps.some((step) => step !== "*" && step.includes("*")))
    fail(
      `The key ${describe(key)} of redact() has a * inside a name. It stands for a whole name, as in "user.*".`,
    );
  return steps;
}

const isPosition = (step: string): boolean => /^(\*|\d+)$/.test(step);

export class KeyList {
  readonly hasPaths: boolean;
  /** Whether a path ends in a position, or in a star that may be one. */
  readonly hasItems: boolean;
  /** Text that has one of the keys has one of these. */
  readonly words: readonly string[];
  readonly #names: Set<string>;
  readonly #paths: string[][];
  /** The same paths without their stars and positions. */
  readonly #namedPaths: string[][];

  constructor(what: string, keys: readonly unknown[]) {
    const names = keys.flatMap((key) => {
      expect(typeof key === "string" && key.trim(), what, "a field name", key);
      // A key that was meant as it stands must not be missed either.
      return [key, ...key.split(",").flatMap((name) => name.trim() || [])];
    });
    this.#names = new Set(names.flatMap((key) => [fold(key), fold(key.normalize())]));
    this.#paths = [...this.#names]
      .filter((key) => /[.[*]/.test(key) && !key.includes(","))
      .map(stepsOf)
      .filter((steps) => steps.length > 0);
    this.#namedPaths = this.#paths.map((steps) => steps.filter((step) => !isPosition(step)));
    this.hasPaths = this.#paths.length > 0;
    this.hasItems = this.#paths.some((steps) => isPosition(steps.at(-1) as string));
    this.words = [...this.#names, ...this.#namedPaths.flatMap((steps) => steps.at(-1) ?? [])];
  }

  hasName(key: string): boolean {
    return this.#names.has(fold(key));
  }

  mayEndPath(key: string): boolean {
    return this.#paths.some((steps) => steps.at(-1) === "*" || steps.at(-1) === fold(key));
  }

  /** Whether `trail`, the keys and positions that lead to a value, ends in one of the paths. */
  hasPath(trail: Trail): boolean {
    return this.#paths.some((steps) => {
      const start = trail.length - steps.length;
      return (
        start >= 0 && steps.every((step, index) => step === "*" || step === fold(`${trail[start + index]}`))
      );
    });
  }

  /**
   * Makes a generous test for the keys of one text, in their order: the last key of a path counts once the path's
   * other keys have come before it.
   */
  pathsInText(): (key: string) => boolean {
    if (!this.hasPaths) return () => false;
    const seen = new Set<string>();
    return (key) => {
      const steps = fold(key).split(".");
      for (const step of steps) seen.add(step);
      return this.#namedPaths.some(
        (path) => path.at(-1) === steps.at(-1) && path.every((step) => seen.has(step)),
      );
    };
  }
}
