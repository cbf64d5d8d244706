/** A built-in level, or a name given to `defineLevel`. */
export type Level = "trace" | "debug" | "info" | "notice" | "warn" | "error" | "fatal" | (string & {});

/** The named values of an entry. */
export type Fields = Record<string, unknown>;

/** Where in the source a log call stands. Lines and columns count from 1. */
export interface Site {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly function?: string;
  /** The time of the build, in ISO 8601 form. Set by the build plugin's `stamp` option. */
  readonly built?: string;
}

/** What one log call produces. Values nested in `fields` are still the caller's own. */
export interface Entry {
  /** Epoch milliseconds at the call. */
  readonly time: number;
  readonly level: Level;
  readonly severity: number;
  /** The name of the log. */
  readonly log: string;
  readonly msg: string;
  readonly fields: Readonly<Fields>;
  /** 0 on the main thread, else the worker's `threadId`. */
  readonly thread: number;
  readonly site?: Site;
}

/**
 * Writes an entry: `(msg, fields?)`, `(msg, error)`, `(error)`, `(fields)` or `(fields, msg)`.
 * Either of the first two arguments may be a function, which runs only if the entry is wanted.
 * Other arguments are kept as the field `args`. Never throws.
 */
export type LogMethod = (message?: unknown, fields?: unknown, ...args: unknown[]) => void;

/** A named log. The level methods also work detached, as in `emitter.on("error", log.error)`. */
export interface Log {
  readonly name: string;
  trace: LogMethod;
  debug: LogMethod;
  info: LogMethod;
  notice: LogMethod;
  warn: LogMethod;
  error: LogMethod;
  fatal: LogMethod;
  /** Writes at a level given by name. An unknown level writes at `error` and is reported. */
  at(level: Level, message?: unknown, fields?: unknown, ...args: unknown[]): void;
  /** Whether the level, the on/off rules and the connections let such an entry through. */
  isEnabled(level: Level): boolean;
  /** The log `<this name>.<name>`, with this log's bound fields. */
  child(name: string): Log;
  /** The same log, with `fields` on every entry. */
  with(fields: object): Log;
  /** Runs `fn` between an enter and an exit entry at `debug`. Returns or throws what `fn` does. */
  scope<T>(name: string, fn: () => T): T;
  /** If `condition` is falsy, writes at `error` and throws a `PatchlogError`. */
  assert(condition: unknown, message: string, fields?: object): void;
  /** If `condition` is falsy, writes at `error`. Returns `condition`. */
  check<T>(condition: T, message: string, fields?: object): T;
  /** Writes the local variables at `debug`. Needs the build plugin. */
  vars(): void;
}
