// pino's option `redact`.

import { expect } from "../../checks/options.js";
import type { Fields } from "../../contract/entry.js";
import { memoize } from "../../formats/memo.js";
import { stepsOf } from "../../modifiers/redact/key-list.js";
import { SecretKeys } from "../../modifiers/redact/keys.js";
import { Redactor } from "../../modifiers/redact/redactor.js";
import { Copier } from "../../values/copier.js";
import { put } from "../../values/fields.js";
import { isObject } from "../../values/kinds.js";
import { MAX_ENTRY_BYTES, REDACTED } from "../../values/limits.js";

/** The long form of `asPino`'s `redact`. */
export interface PinoRedactOptions {
  readonly paths: readonly string[];
  /** What stands in the place of a value, or a function that gives that. */
  // biome-ignore lint/complexity/noBannedTypes: any value will do, and `unknown` would hide the function's type
  readonly censor?: ((value: never, path: string[]) => unknown) | {} | null | undefined;
  /** Leaves the keys out. */
  readonly remove?: boolean | undefined;
}

export type Hide = (fields: Fields) => Fields;

/** Gives what replaces a value, or nothing to remove it. */
type Censor = (value: unknown, path: string[]) => unknown;

/** What a logger and its ancestors were told to hide. */
export interface Hiding {
  readonly paths: readonly string[];
  readonly censored: readonly (readonly [steps: readonly string[], censor: Censor])[];
  readonly hide: Hide;
}

/** Frameworks pass the same paths for every request. */
const hiderOf = /* @__PURE__ */ memoize((json): Hide => {
  const redactor = new Redactor(new SecretKeys(JSON.parse(json), false), []);
  return (fields) => redactor.copy(fields, [], []) as Fields;
});

function censorOf({ censor, remove }: PinoRedactOptions): Censor | undefined {
  if (remove === true) return () => undefined;
  if (typeof censor !== "function") return censor === undefined ? undefined : () => censor;
  return (value, path) => {
    try {
      return censor(value as never, path);
    } catch {
      // Its error may quote the secret.
      return REDACTED;
    }
  };
}

/** Puts the censor's answer in `shown` wherever `steps` lead in `original`, from its root as in pino. */
function censorPath(
  shown: unknown,
  original: unknown,
  steps: readonly string[],
  censor: Censor,
  path: string[],
): void {
  if (!isObject(shown) || !isObject(original)) return;
  const step = steps[path.length] as string;
  for (const key of step === "*" ? Object.keys(original) : [step]) {
    if (!Object.hasOwn(original, key) || !Object.hasOwn(shown, key)) continue;
    const [value, place] = [(original as Fields)[key], [...path, key]];
    if (place.length < steps.length) censorPath((shown as Fields)[key], value, steps, censor, place);
    else if (value !== undefined) replace(shown, key, censor(value, place));
  }
}

function replace(holder: object, key: string, value: unknown): void {
  if (value === undefined) Reflect.deleteProperty(holder, key);
  else put(holder, key, value);
}

/** A child hides what its parent does, and its own paths too. */
export function addHiding(
  parent: Hiding | undefined,
  given: readonly string[] | PinoRedactOptions,
): Hiding | undefined {
  const options = (Array.isArray(given) ? { paths: given } : given) as PinoRedactOptions;
  expect(Array.isArray(options.paths), "The redact of asPino()", "a list of paths, or { paths }", given);
  if (options.paths.length === 0) return parent;
  const paths = [...(parent?.paths ?? []), ...options.paths];
  const mark = hiderOf(JSON.stringify(paths));
  const own = censorOf(options);
  const censored = [
    ...(parent?.censored ?? []),
    ...(own ? options.paths.map((path) => [stepsOf(path), own] as const) : []),
  ];
  if (censored.length === 0) return { paths, censored, hide: mark };

  const hide: Hide = (fields) => {
    // Getters run once, and a censor cannot change the caller's objects.
    const original = new Copier(4 * MAX_ENTRY_BYTES).value(fields) as Fields;
    const shown = mark(original);
    for (const [steps, censor] of censored) censorPath(shown, original, steps, censor, []);
    return shown;
  };
  return { paths, censored, hide };
}
