// pino's options.

import { expect } from "../../checks/options.js";
import type { Fields } from "../../contract/entry.js";
import { memoize } from "../../formats/memo.js";
import { SecretKeys } from "../../modifiers/redact/keys.js";
import { Redactor } from "../../modifiers/redact/redactor.js";
import { mergeFields } from "../../values/fields.js";

export type Serializers = Readonly<Record<string, (value: never) => unknown>>;

/** The options of `asPino`. */
export interface PinoOptions {
  /** Entries below this level are dropped before the rules see them. `"silent"` drops all. */
  level?: string | number | undefined;
  /** By key, functions that replace a field's value. */
  serializers?: Serializers | undefined;
  msgPrefix?: string | undefined;
  /** Paths whose values become `[Redacted]`, as for `redact({ keys })`. */
  redact?: readonly string[] | { readonly paths: readonly string[] } | undefined;
}

/** What a child takes over from its parent. */
export interface PinoSettings {
  readonly serializers: Serializers;
  readonly msgPrefix: string | undefined;
  readonly paths: readonly string[];
  readonly hide: ((fields: Fields) => Fields) | undefined;
}

export const NO_SETTINGS: PinoSettings = {
  serializers: {},
  msgPrefix: undefined,
  paths: [],
  hide: undefined,
};

/** Frameworks pass the same paths for every request. */
const hiderOf = /* @__PURE__ */ memoize((json) => {
  const redactor = new Redactor(new SecretKeys(JSON.parse(json), false), []);
  return (fields: Fields): Fields => redactor.copy(fields, [], []) as Fields;
});

/** Options that are not known here are ignored, as frameworks pass pino's whole set. */
export function inherit(
  settings: PinoSettings,
  { serializers, msgPrefix, redact }: PinoOptions,
): PinoSettings {
  if (!serializers && !msgPrefix && !redact) return settings;
  const added = (redact as { paths?: readonly string[] } | undefined)?.paths ?? redact ?? [];
  expect(Array.isArray(added), "The redact of asPino()", "a list of paths, or { paths }", redact);
  const paths = [...settings.paths, ...added];
  return {
    serializers: mergeFields([settings.serializers, serializers]) as Serializers,
    msgPrefix: msgPrefix ? (settings.msgPrefix ?? "") + msgPrefix : settings.msgPrefix,
    paths,
    hide: paths.length > 0 ? hiderOf(JSON.stringify(paths)) : undefined,
  };
}
