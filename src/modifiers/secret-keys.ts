// Which keys `redact` hides: by name, by the path that leads to them, and inside text.

import { expect, fail } from "../checks/options.js";
import { describe } from "../checks/wording.js";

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

/** The places where URLs and HTTP objects keep a key's value as text: a query, a header line, a URL's password. */
function keysInText(keys: string[]): RegExp {
  const names = keys.map((key) =>
    key.replace(/[^\w-]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );
  const name = `(?:${names.join("|")})`;
  const password = keys.includes("password") ? "|(://[^\\s/:@]{0,256}:)[^\\s/@]{1,256}(?=@)" : "";
  return new RegExp(`((?:^|[?&])${name}=)[^&#\\s]+|(\\r\\n${name}: )[^\\r]+${password}`, "gi");
}

export class SecretKeys {
  readonly #names: Set<string>;
  readonly #paths: string[][];
  readonly #inText: RegExp | undefined;

  constructor(keys: readonly unknown[]) {
    const names = keys.flatMap((key) => {
      expect(typeof key === "string" && key.trim(), "Each key of redact()", "a field name", key);
      // A key that was meant as it stands must not be missed either.
      return [key, ...key.split(",").flatMap((name) => name.trim() || [])];
    });
    this.#names = new Set(names.flatMap((key) => [fold(key), fold(key.normalize())]));
    this.#paths = [...this.#names]
      .filter((key) => /[.[*]/.test(key) && !key.includes(","))
      .map(stepsOf)
      .filter((steps) => steps.length > 0);
    this.#inText = keys.length > 0 ? keysInText([...this.#names]) : undefined;
  }

  /** Whether the value at the end of `trail`, the keys and positions that lead to it, is secret. */
  hides(trail: readonly (string | number)[]): boolean {
    const last = trail.at(-1);
    if (typeof last === "string" && this.#names.has(fold(last))) return true;
    return this.#paths.some((steps) => {
      const start = trail.length - steps.length;
      return (
        start >= 0 && steps.every((step, index) => step === "*" || step === fold(`${trail[start + index]}`))
      );
    });
  }

  /** `text` with `marker` for the values of these keys. */
  replaceIn(text: string, marker: string): string {
    if (!this.#inText) return text;
    return text.replace(
      this.#inText,
      (_, query?: string, header?: string, user?: string) => (query ?? header ?? user) + marker,
    );
  }
}
