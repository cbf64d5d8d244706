import type { PatchlogError } from "../checks/error.js";
import type { Entry, GivenFields, Level, Threshold } from "../contract/entry.js";
import type { Filter, Modifier, Output } from "../contract/parts.js";
import type { Log } from "../log/types.js";

/** A wildcard pattern such as `"app.db.*"`, or several. */
export type Patterns = string | readonly string[];

/** One rule of an appender, modifier or filter. */
export interface ConnectionRule {
  readonly pattern: string;
  readonly connect: boolean;
  /** Absent unless the connection has a level. */
  readonly level?: Threshold;
}

/** The options of `connect` and `connectAppender`. */
export interface ConnectOptions {
  /** Takes the place of the appender's `level` for these logs. */
  level?: Threshold | undefined;
}

/** A registered appender, modifier or filter. */
export interface Handle {
  /** The name that it is registered under. */
  readonly name: string;
  /** Connects the logs that match, present and future. Only an appender takes options. */
  connect(patterns: Patterns, options?: ConnectOptions): Handle;
  /** As the callback of `forEach`. */
  connect(patterns: Patterns): Handle;
  /** Disconnects the logs that match, present and future. */
  disconnect(patterns: Patterns): Handle;
  /** The pruned rules in order. The last one that matches a name decides. */
  rules(): readonly ConnectionRule[];
  /** Disconnects and unregisters at once. Resolves when the output is flushed and closed; never rejects. */
  erase(): Promise<void>;
}

/** The logs that match a pattern, present and future. Every method adds a rule. */
export interface LogSelection {
  /** Connects the appender of this name to these logs. */
  connectAppender(name: string, options?: ConnectOptions): LogSelection;
  /** As the callback of `forEach`. */
  connectAppender(name: string): LogSelection;
  /** Disconnects the appender of this name from these logs. */
  disconnectAppender(name: string): LogSelection;
  /** Connects the modifier of this name to these logs. */
  connectModifier(name: string): LogSelection;
  /** Disconnects the modifier of this name from these logs. */
  disconnectModifier(name: string): LogSelection;
  /** Connects the filter of this name to these logs. */
  connectFilter(name: string): LogSelection;
  /** Disconnects the filter of this name from these logs. */
  disconnectFilter(name: string): LogSelection;
  /** Replaces the default of `info` for these logs, and keeps lower entries from every appender. */
  setLevel(level: Threshold): LogSelection;
  /** Turns these logs off, at every level. */
  disable(): LogSelection;
  /** Turns these logs on again. */
  enable(): LogSelection;
  /** Gives every entry these fields, unless it has its own of the same name. `undefined` removes one. */
  setFields(fields: GivenFields): LogSelection;
  /** Gives entries the file, line, column and function of their call. */
  captureSite(on?: boolean): LogSelection;
}

/** What an appender takes, and what it does to an entry before its output gets it. */
export interface AppenderOptions {
  /** The lowest level that this appender takes. Without it: the log's `setLevel` rule, or `info`. */
  level?: Threshold | undefined;
  /** Decides for this appender alone, after the log's modifiers. */
  filter?: ((entry: Entry) => boolean) | undefined;
  /** Change entries for this appender alone. */
  modifiers?: readonly Modifier[] | undefined;
  /** The name of the appender that gets what `level` or `filter` turned away. */
  otherwise?: string | undefined;
}

/** The options of `modifier`. */
export interface ModifierOptions {
  /** The name of a modifier that this one runs before. */
  before?: string | undefined;
}

/** The options of `setStartup`. */
export interface StartupOptions {
  /** How many entries the cache holds before it is released. 10,000 by default. */
  entries?: number | undefined;
  /** How long the cache waits, from the first entry and from each connect. 5,000 and 1,000 by default. */
  ms?: number | undefined;
  /** Where unclaimed logs go. Standard error by default. */
  fallback?: Output | undefined;
}

/** The options of `flush` and `shutdown`. */
export interface DeadlineOptions {
  /** How long to wait for outputs. 5,000 by default. */
  ms?: number | undefined;
}

/** Counts for one appender. `written + dropped` is the number of entries sent to it. */
export interface AppenderStats {
  readonly written: number;
  readonly dropped: number;
  readonly errors: number;
  /** How many of `written` still wait for a stream, the network or an async output. Absent if none do. */
  readonly queued?: number;
}

/** Why a setting or a connection is as it is. */
export interface Reason {
  readonly kind: "level" | "enabled" | "site" | "field" | "appender" | "modifier" | "filter" | "fallback";
  /** The registered name or the field's key; for the other kinds, the kind again. A narrow override is a further `level`, named `override`. */
  readonly name: string;
  /** What holds for the log: for a registered name, whether it is connected. */
  readonly value: unknown;
  /** The pattern of the deciding rule. Absent if no rule matches. */
  readonly pattern?: string;
  /** Where the deciding rule came from. */
  readonly source?: "code" | "configuration" | "PATCHLOG" | "override";
  /** For a connected appender, the lowest level that it takes from this log. */
  readonly level?: Threshold;
  /** The level that an appender's deciding rule has, if it has one. */
  readonly connectionLevel?: Threshold;
  /** An appender's own `level`, if it has one. */
  readonly appenderLevel?: Threshold;
  /** The conditions of a narrow override, whose `value` is the level that it gives. */
  readonly where?: readonly string[];
  /** The one appender that a narrow override is for. */
  readonly appender?: string;
}

/** How a log is wired. `String()` of it is a readable table. */
export interface Explanation {
  /** The level from the `setLevel` rules, or `info`. */
  readonly level: Threshold;
  readonly enabled: boolean;
  readonly appenders: readonly string[];
  /** In the order they run. */
  readonly modifiers: readonly string[];
  readonly filters: readonly string[];
  readonly reasons: readonly Reason[];
  toString(): string;
}

/** The functions that wire and run a set of logs. All of them work detached. */
export interface CoreManager {
  /** The log with this name. */
  getLog(name: string): Log;
  /**
   * With an output, registers an appender; without, finds a registered one. Registering a name again
   * keeps its rules, and closes the old output after the switch.
   */
  appender(name: string, output?: Output, options?: AppenderOptions): Handle;
  /** With a function, registers a modifier; without, finds a registered one. */
  modifier(name: string, modifier?: Modifier, options?: ModifierOptions): Handle;
  /** With a function, registers a filter; without, finds a registered one. */
  filter(name: string, filter?: Filter): Handle;
  /** Selects logs by pattern, to add rules for them. */
  manipulateLogs(patterns: Patterns): LogSelection;
  /** Applies the changes made in `fn` together, or none of them if it throws. `fn` cannot be async. */
  transaction<T>(fn: () => T): T;
  /** Tells where the entries of a log go, and which rules decide that. */
  explain(name: string): Explanation;
  /** Adds a level, for `log.at(name, …)` and `log[name](…)`. */
  defineLevel(name: Level, severity: number): void;
  /** Runs `fn` with `fields` on every entry made inside it, also after an `await` (not in browsers). */
  withContext<T>(fields: GivenFields, fn: () => T): T;
  /** Adds `fields` to the innermost context, for every entry that is made in it from now on. */
  addContext(fields: GivenFields): void;
  /** Changes the limits of the startup cache, and the fallback log. */
  setStartup(options: StartupOptions): void;
  /** Replays the entries made so far through the rules, and ends startup. Calling it again does nothing. */
  flushLogCache(): void;
  /** Releases the cache and drains every output. Resolves by the deadline to whether all drained. */
  flush(options?: DeadlineOptions): Promise<boolean>;
  /** Like `flush`, and closes the outputs. Later entries go to the fallback log. */
  shutdown(options?: DeadlineOptions): Promise<boolean>;
  /** Sends patchlog's own failures to `listener` instead of standard error. Returns the undo function. */
  onError(listener: (error: PatchlogError) => void): () => void;
  /** The counts of each appender, by name. */
  stats(): Record<string, AppenderStats>;
}

/** The options of `createManager`. */
export interface ManagerOptions {
  /** `false` sends entries through the rules from the start, without a startup cache. */
  cache?: boolean | undefined;
}

/** The options of `override`. */
export interface OverrideOptions {
  /** How long it lasts. Without it, until it is ended. */
  ms?: number | undefined;
  /** Conditions on context, bound and inherited fields, such as `"tenant=acme"`. It applies only where all hold. */
  where?: string | readonly string[] | undefined;
  /** The name of the one appender whose level it sets, whatever that appender's or its connection's own is. */
  appender?: string | undefined;
}
