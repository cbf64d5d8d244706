import type { Line } from "./lines.js";

/** An input, and whether it is read again and again. */
export interface Input {
  readonly name: string;
  readonly follows: boolean;
  /** Whether it can keep its reader waiting, as a pipe does. */
  readonly mayPause?: boolean;
  /** Whether its lines are surely as patchlog wrote them. */
  readonly isOwn?: boolean;
  read(): AsyncIterable<Line[]>;
}
