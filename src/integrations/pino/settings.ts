// pino's options.

import type { Hub } from "../../contract/hub.js";
import { mergeFields } from "../../values/fields.js";
import { addHiding, type Hiding, type PinoRedactOptions } from "./hiding.js";
import { addLevels, type PinoLevels, STANDARD_LEVELS } from "./levels.js";

export type Serializers = Readonly<Record<string, (value: never) => unknown>>;

/** The options of `asPino`. */
export interface PinoOptions<Custom extends string = string> {
  /** The logger's default level: a tail sees below it, and an override lowers it. It lets nothing past the rules. */
  level?: string | number | undefined;
  /** By key, functions that replace a field's value. */
  serializers?: Serializers | undefined;
  msgPrefix?: string | undefined;
  /** Paths whose values become `[Redacted]`, as for `redact({ keys })`, or what `censor` and `remove` say. */
  redact?: readonly string[] | PinoRedactOptions | undefined;
  /** Further levels by name, each with a method. They are defined as by `defineLevel`. */
  customLevels?: Readonly<Record<Custom, number>> | undefined;
}

/** What a child takes over from its parent. */
export interface PinoSettings {
  readonly serializers: Serializers;
  readonly msgPrefix: string | undefined;
  readonly hiding: Hiding | undefined;
  readonly levels: PinoLevels;
  /** Whether it serves a pino-http with that option. */
  readonly hasCustomProps: boolean;
}

export const NO_SETTINGS: PinoSettings = {
  serializers: {},
  msgPrefix: undefined,
  hiding: undefined,
  levels: STANDARD_LEVELS,
  hasCustomProps: false,
};

/** Options that are not known here are ignored, as frameworks pass pino's whole set. */
export function inherit(
  hub: Hub,
  settings: PinoSettings,
  { serializers, msgPrefix, redact, customLevels, customProps }: PinoOptions & { customProps?: unknown },
): PinoSettings {
  if (!serializers && !msgPrefix && !redact && !customLevels && !customProps) return settings;
  return {
    serializers: mergeFields([settings.serializers, serializers]) as Serializers,
    msgPrefix: msgPrefix ? (settings.msgPrefix ?? "") + msgPrefix : settings.msgPrefix,
    hiding: redact ? addHiding(settings.hiding, redact) : settings.hiding,
    levels: customLevels ? addLevels(hub, settings.levels, customLevels) : settings.levels,
    hasCustomProps: settings.hasCustomProps || Boolean(customProps),
  };
}
