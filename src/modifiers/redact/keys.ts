// Which keys `redact` hides: by name, by the path that leads to them, and inside text.

import { expect, fail } from "../../checks/options.js";
import { describe } from "../../checks/wording.js";
import { memoize } from "../../formats/memo.js";

/** Upper case first, so that "ß" meets "SS" and a final "ς" meets "σ". */
const fold = (key: string): string => key.toUpperCase().toLowerCase();

/** The steps of `a.b`, `a[*].b` or `a["b.c"]`. */
function stepsOf(key: string): string[] {
  const steps = Array.from(key.matchAll(/\[(["'])(.*?)\1\]|[^.[\]]+/g), (found) => found[2] ?? found[0]);
  if (steps.some((step) => step !== "*" && step.includes("*")))
    fail(
      `The key ${describe(key)} of redact() has a * inside a name. It stands for a whole name, as in "user.*".`,
    );
  return steps;
}

/** How the names of the usual secrets end, once all but their letters and digits is taken out. */
const USUAL =
  /(?:(?:password|passwd|pwd|passphrase)(?:confirm|confirmation|repeat|again|hash|\d{1,2})?|secret|token|jwt|(?:api|access|account|secret|private|signing|encryption)key|secretkeybase|authorization|cookies?|credentials?|sessionid|cardnumber|cvv|cvc)$|^auth$/;

/** Names that as often hold a count or a flag: plurals, and `pass` as a word of its own, unlike in `bypass`. */
const DOUBTFUL_PLURAL =
  /(?:passwords|secrets|(?:api|access|secret|private|signing|encryption)[_ -]?keys|(?:access|refresh|api|auth)[_ -]?tokens)$/i;
const PASS = /(?:^|[^a-zA-Z])(?:pass|PASS)$|Pass$/;

/** Each of those names has one of these in it. */
const USUAL_STEMS = "pass|pwd|secret|token|jwt|key|auth|cookie|credential|session|card|cv[vc]";

/** An expression that matches at least `name`, in any letter case. */
const toSource = (name: string): string => name.replace(/[^\w-]/g, "[^]");

export class SecretKeys {
  /** Whether a key is secret wherever it stands. */
  readonly isName: (key: string) => boolean;
  /** Whether a key is secret unless its value is a flag or a count. */
  readonly isDoubtful: (key: string) => boolean;
  /** Whether a path ends in a position, or in a star that may be one. */
  readonly hidesItems: boolean;
  readonly #mention: RegExp;
  readonly #paths: string[][];
  /** The same paths without their stars and positions. */
  readonly #namedPaths: string[][];

  constructor(keys: readonly unknown[], defaults: boolean) {
    const names = keys.flatMap((key) => {
      expect(typeof key === "string" && key.trim(), "Each key of redact()", "a field name", key);
      // A key that was meant as it stands must not be missed either.
      return [key, ...key.split(",").flatMap((name) => name.trim() || [])];
    });
    const folded = new Set(names.flatMap((key) => [fold(key), fold(key.normalize())]));
    this.#paths = [...folded]
      .filter((key) => /[.[*]/.test(key) && !key.includes(","))
      .map(stepsOf)
      .filter((steps) => steps.length > 0);
    this.#namedPaths = this.#paths.map((steps) => steps.filter((step) => !/^(\*|\d+)$/.test(step)));
    this.hidesItems = this.#paths.some((steps) => /^(\*|\d+)$/.test(steps.at(-1) as string));
    const words = [...folded, ...this.#namedPaths.flatMap((steps) => steps.at(-1) ?? [])].map(toSource);
    this.#mention = new RegExp([...words, ...(defaults ? [USUAL_STEMS] : [])].join("|") || "(?!)", "i");
    const isName = (key: string): boolean =>
      folded.has(fold(key)) ||
      (defaults &&
        USUAL.test(
          key
            .slice(-64)
            .toLowerCase()
            .replace(/[^a-z\d]/g, ""),
        ));
    const remembered = memoize(isName);
    this.isName = (key) => (key.length > 64 ? isName(key) : remembered(key));
    this.isDoubtful = (key) =>
      defaults && /s$/i.test(key) && (PASS.test(key) || DOUBTFUL_PLURAL.test(key)) && !this.isName(key);
  }

  mayEndPath(key: string): boolean {
    return this.#paths.some((steps) => steps.at(-1) === "*" || steps.at(-1) === fold(key));
  }

  /** False if `text` surely has none of the keys, which is quick to tell. */
  mayBeIn(text: string): boolean {
    return this.#mention.test(text);
  }

  /** Whether the value at the end of `trail`, the keys and positions that lead to it, is secret. */
  hides(trail: readonly (string | number)[]): boolean {
    const last = trail.at(-1);
    if (typeof last === "string" && this.isName(last)) return true;
    return this.#paths.some((steps) => {
      const start = trail.length - steps.length;
      return (
        start >= 0 && steps.every((step, index) => step === "*" || step === fold(`${trail[start + index]}`))
      );
    });
  }

  /**
   * Makes the test for the keys of one text, in their order. Text is not parsed, so the last key of a path
   * counts once the path's other keys have come before it.
   */
  inText(): (key: string) => boolean {
    const isName = (key: string): boolean =>
      this.isName(key) || this.isName(key.slice(key.lastIndexOf(".") + 1));
    if (this.#paths.length === 0) return isName;
    const seen = new Set<string>();
    return (key) => {
      const steps = fold(key).split(".");
      for (const step of steps) seen.add(step);
      const ends = (path: string[]): boolean =>
        path.at(-1) === steps.at(-1) && path.every((step) => seen.has(step));
      return isName(key) || this.#namedPaths.some(ends);
    };
  }
}
