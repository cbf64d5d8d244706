// CONTRACT: other installed versions of patchlog, older and newer, rely on this. It may grow by optional
// members, and must never change.

/** What `toParent` sends. The key `patchlog` marks it, and holds the version. */
export interface Envelope {
  readonly patchlog: 1;
  /** As `encodeEntry` writes it. */
  readonly entry: string;
  /** From a worker thread: the parent counts here the messages that it has taken. */
  readonly taken?: Int32Array;
}
