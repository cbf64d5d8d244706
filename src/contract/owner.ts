// CONTRACT: other installed versions of patchlog, older and newer, rely on this. It may grow by optional
// members, and must never change.
//
// The first copy of `patchlog` to load in a thread owns the default manager. Later copies bring their own
// outputs, modifiers and configuration readers, and reach that manager through these members alone.
// `Functions` is the manager's public interface, which is kept working for users anyway.
import type { Entry, Fields } from "./entry.js";
import type { Hub } from "./hub.js";

export type Kind = "appender" | "modifier" | "filter";

/** What a part is made from. Two recipes are the same if their items are. */
export type Recipe = readonly unknown[];

/** Something registered under a name. A modifier or filter has its function as `run`. */
export interface NamedPart {
  readonly kind: Kind;
  readonly name: string;
  readonly run?: unknown;
}

/** Fills one rank of rules anew, inside a transaction. */
export interface RankWriter<Functions> {
  /** Its rules go to this rank. */
  readonly manager: Functions;
  readonly levels: ReadonlyMap<string, number>;
  readonly parts: readonly NamedPart[];
  /** Drops the rank's rules, and those of its parts that are not declared again. What they hid comes back. */
  clear(isDeclared: (kind: Kind, name: string) => boolean): void;
  /** Registers a part of this rank. If the one it replaces had the same recipe, `make` is not called. */
  define(
    kind: Kind,
    name: string,
    recipe: Recipe,
    make: () => unknown,
    options?: Fields,
    same?: (a: unknown, b: unknown) => boolean,
  ): void;
  /** Registers a part as code would. */
  register(kind: Kind, name: string, made: unknown, options?: Fields): void;
}

/** Where entries that were made elsewhere come in. */
export interface Inlet {
  readonly hub: Hub;
  /** The workers that entries are received from, each with the function that ends that. */
  sources?: WeakMap<object, () => void>;
  /** Sends an entry as if by its log. */
  accept(entry: Entry): void;
  readonly failures: { failed(code: "OUTPUT_FAILED" | "OPEN_FAILED", subject: string, cause: unknown): void };
}

/** An override that is in force. */
export interface OverrideState {
  readonly list: string;
  readonly where: readonly string[];
  readonly appender: string | undefined;
  /** How long it has left, if it ends by itself. */
  readonly ms: number | undefined;
}

/** Changes that are meant to end. A list is the first part of a configuration string. */
export interface Patches {
  /** Applies a list above all other rules. Returns the function that ends that. It refuses an option that it lacks. */
  override(
    list: string,
    options?: {
      ms?: number | undefined;
      where?: string | readonly string[] | undefined;
      appender?: string | undefined;
    },
  ): () => void;
  /** Oldest first. */
  overrides?(): OverrideState[];
  /** The names of the logs that have been called, and whether there are more than these. */
  usedLogs?(): { readonly names: readonly string[]; readonly isPartial: boolean };
  /** Ends all overrides, and tells how many there were. */
  endOverrides(): number;
  /**
   * Hands `output` the entries of the listed logs, whatever the rules say. Returns the function that ends that.
   * With `written`, it hands over those that an appender takes instead, though an older owner keeps to the list.
   */
  tap(list: string, output: (entry: Entry) => void, written?: boolean): () => void;
  /** Writes to the log `patchlog`. */
  note(msg: string, fields: Fields): void;
}

export interface Owner<Functions> {
  /** An older owner lacks the functions that came after it. */
  readonly manager: Functions;
  readonly engine: Inlet;
  readonly patches?: Patches;
  /** Set if its ledgers have `isTakenBy`. */
  readonly tellsTakers?: boolean;
  /** For each path given to `allowAttach`, the function that closes the socket. */
  sockets?: Map<string | undefined, () => void>;
  /** The factories from `defineType`. */
  readonly types: Map<string, unknown>;
  /** Counts the configurations asked for, so that a slow load cannot replace a later one. */
  requested: number;
  /** Ends the watch on the file that the configuration came from. */
  stopWatching: (() => void) | undefined;
  /** Runs `install` on the configuration's rank only to see whether it throws. */
  trial(install: (rank: RankWriter<Functions>) => void): void;
  /** Replaces the configuration and ends startup. False if a later request got there first. */
  replace(install: (rank: RankWriter<Functions>) => void, request?: number): boolean;
  replaceWithString(text: string): void;
  /** Reports a configuration that was passed over. */
  report(outcome: string, cause: unknown): void;
}
