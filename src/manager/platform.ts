import type { ContextStore } from "../contract/hub.js";
import type { Output } from "../contract/parts.js";

/** What a manager needs from the runtime. The entry files supply it. */
export interface Platform {
  readonly thread: number;
  /** The default fallback log. */
  readonly fallback: Output;
  /** Prints one of patchlog's own messages where a person will see it. Never throws. */
  warn(message: string): void;
  /** A file name or URL from a stack, as it should appear in a site. */
  shortenPath(file: string): string;
  /** A context that follows `await`. */
  createContext?(): ContextStore | undefined;
  /** Captures the async context of the running code, to run a function in it later. */
  captureAsyncContext?(): (fn: () => void) => void;
}
