// CONTRACT: other installed versions of patchlog, older and newer, rely on this. It may grow by optional
// members, and must never change.

/** Add your levels as keys, as in `audit: true`. Level names are then checked, and each is a method of `Log`. */
// biome-ignore lint/suspicious/noEmptyInterface: it is there to be augmented
export interface Levels {}

/** Add your fields, as in `orderId: number`. Those keys are then checked wherever fields are given. */
// biome-ignore lint/suspicious/noEmptyInterface: it is there to be augmented
export interface LogFields {}

export type IfAugmented<Interface, Then, Else> = [keyof Interface] extends [never] ? Else : Then;

/** A built-in level, or a name given to `defineLevel`. */
export type Level =
  | "trace"
  | "debug"
  | "info"
  | "notice"
  | "warn"
  | "error"
  | "fatal"
  | IfAugmented<Levels, keyof Levels, string & {}>;

/** The lowest level that passes. `off`, or `silent`, lets nothing through. */
export type Threshold = Level | "off" | "silent";

/** The named values of an entry. */
export type Fields = Record<string, unknown>;

export type KnownFields = { readonly [Key in keyof LogFields]?: LogFields[Key] | undefined };

/** Any object whose keys agree with `LogFields`. The first form lets an interface in, and the second a literal. */
export type GivenFields = IfAugmented<LogFields, (KnownFields & object) | (KnownFields & Fields), object>;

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
