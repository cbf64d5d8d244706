import type { IfAugmented, Level, Levels, Threshold } from "../contract/entry.js";
import type { Filter, Modifier, Output } from "../contract/parts.js";

type OneOrMore<T> = T | readonly T[];

/** An output, modifier or filter: its `type`, and that type's options. */
export interface PartConfig {
  type: string;
  [option: string]: unknown;
}

/** An appender: its output's `type` and options, and its own. */
export interface AppenderConfig extends PartConfig {
  level?: Threshold | undefined;
  /** The name of a filter, or one described in place. */
  filter?: string | PartConfig | undefined;
  modifiers?: OneOrMore<string | PartConfig> | undefined;
  otherwise?: string | undefined;
}

/** What is to hold for some logs. */
export interface RuleConfig {
  logs: OneOrMore<string>;
  /** Names of appenders, modifiers and filters, from the configuration or from code. An appender may come with a level. */
  connect?: OneOrMore<string | { name: string; level?: Threshold | undefined }> | undefined;
  disconnect?: OneOrMore<string> | undefined;
  level?: Threshold | undefined;
  enabled?: boolean | undefined;
  /** As `setFields`. `null` removes a field. */
  fields?: Record<string, unknown> | undefined;
  captureSite?: boolean | undefined;
}

/** What `configure` takes, and what a configuration file holds. */
export interface Config {
  $schema?: string | undefined;
  /** Further levels, each with its severity. */
  levels?: IfAugmented<Levels, Partial<Record<Level, number>>, Record<string, number>> | undefined;
  appenders?: Record<string, AppenderConfig> | undefined;
  modifiers?: Record<string, PartConfig> | undefined;
  filters?: Record<string, PartConfig> | undefined;
  rules?: OneOrMore<RuleConfig> | undefined;
}

/**
 * Makes an output, modifier or filter from its options in a configuration. `directory` is the folder that
 * relative paths should start from.
 */
export type TypeFactory<Options = Record<string, unknown>> = (
  options: Options,
  context: { readonly directory: string },
) => Output | Modifier | Filter;
