// A shape describes a line of JSON: which keys it has, and which fields move to them.
import type { Entry, Fields, Site } from "../../contract/entry.js";

/** In a head, where the time stands as ISO 8601 text or as epoch milliseconds, and after it the message. */
export const [ISO_TIME, EPOCH_TIME, MESSAGE] = [Symbol("iso"), Symbol("epoch"), Symbol("message")];

/** The key that a string or number moves to, and how it is converted on the way there and back. */
export interface Move {
  readonly key: string;
  /** Set where applications use the key themselves. It is then taken only in a line that has something to move there. */
  readonly shared?: boolean;
  write?(value: string | number): unknown;
  read?(value: unknown): unknown;
}

/** Where the parts of an error or object go. With `under`, they are gathered in an object of that key. */
export interface Moves {
  readonly parts: Readonly<Record<string, Move>>;
  readonly under?: string;
}

export interface Shape {
  /** The members that every line starts with, in order. */
  head(entry: Pick<Entry, "level" | "severity" | "log">): [key: string, value: unknown][];
  site(site: Site): Fields;
  /** The key of a thread other than 0. */
  readonly thread: string | undefined;
  /** By field. A value of another form, and parts that have no move, stay where they are. */
  readonly moves?: Readonly<Record<string, Move | Moves>>;
  /** The keys that the reader gives a meaning, besides those of the moves. A field of such a name gains `_` in front. */
  readonly keys: readonly string[];
  /** Whether the reader takes `a.b` and `a: { b }` for the same. */
  readonly dotted?: boolean;
  /** Whether the reader refuses a plain value under this dotted key. */
  needsObject?(key: string): boolean;
  /** An error as an object, if not as patchlog writes it. */
  errorFields?(error: object): Fields;
}
