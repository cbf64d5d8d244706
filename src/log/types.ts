import type { GivenFields, IfAugmented, KnownFields, Level, Levels, LogFields } from "../contract/entry.js";

/** What an argument must also be, if it is, or lazily gives, an object of fields. */
type Checked<T> = T extends () => infer Result
  ? () => Checked<Result>
  : T extends Error
    ? unknown
    : T extends object
      ? KnownFields & object
      : unknown;

type Write<Before extends unknown[]> = IfAugmented<
  LogFields,
  <M, F>(...args: [...Before, message?: M & Checked<M>, fields?: F & Checked<F>, ...args: unknown[]]) => void,
  (...args: [...Before, message?: unknown, fields?: unknown, ...args: unknown[]]) => void
>;

/**
 * Writes an entry: `(msg, fields?)`, `(msg, error)`, `(error)`, `(fields)` or `(fields, msg)`.
 * Either of the first two arguments may be a function, which runs only if the entry is wanted.
 * Other arguments are kept as the field `args`. Never throws.
 */
export type LogMethod = Write<[]>;

/** A named log. The level methods also work detached, as in `emitter.on("error", log.error)`. */
export interface Log extends Record<keyof Levels, LogMethod> {
  /** The name that rules match. */
  readonly name: string;
  /** Writes an entry at `trace`, for the finest detail. Takes `(msg, fields?)`, `(msg, error)` and the like. */
  trace: LogMethod;
  /** Writes an entry at `debug`, for what helps to find a fault. Takes `(msg, fields?)`, `(msg, error)` and the like. */
  debug: LogMethod;
  /** Writes an entry at `info`, for the normal course of events. Takes `(msg, fields?)`, `(msg, error)` and the like. */
  info: LogMethod;
  /** Writes an entry at `notice`, for what is normal but worth noticing. Takes `(msg, fields?)`, `(msg, error)` and the like. */
  notice: LogMethod;
  /** Writes an entry at `warn`, for what may need attention. Takes `(msg, fields?)`, `(msg, error)` and the like. */
  warn: LogMethod;
  /** Writes an entry at `error`, for what has failed. Takes `(msg, fields?)`, `(msg, error)` and the like. */
  error: LogMethod;
  /** Writes an entry at `fatal`, for what the program cannot survive. It does not end the process. Takes `(msg, fields?)`, `(msg, error)` and the like. */
  fatal: LogMethod;
  /** Writes at a level given by name. An unknown level writes at `error` and is reported. */
  at: Write<[level: Level]>;
  /** Whether the level, the on/off rules and the connections let such an entry through. */
  isEnabled(level: Level): boolean;
  /** The log `<this name>.<name>`, with this log's bound fields. */
  child(name: string): Log;
  /** The same log, with `fields` on every entry. */
  with(fields: GivenFields): Log;
  /** Runs `fn` between an enter and an exit entry at `debug`. Returns or throws what `fn` does. */
  scope<T>(name: string, fn: () => T): T;
  /** If `condition` is falsy, writes at `error` and throws a `PatchlogError`. */
  assert(condition: unknown, message: string, fields?: GivenFields): void;
  /** If `condition` is falsy, writes at `error`. Returns `condition`. */
  check<T>(condition: T, message: string, fields?: GivenFields): T;
  /** Writes the local variables at `debug`. Needs the build plugin. */
  vars(): void;
}
