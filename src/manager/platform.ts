import type { ContextStore } from "../contract/hub.js";
import type { RankWriter } from "../contract/owner.js";
import type { Output } from "../contract/parts.js";
import type { CoreManager } from "./types.js";

export interface StringSettings {
  /** Goes before the names of the parts, to keep them apart from all others. */
  readonly prefix: string;
  /** Whether the console should take all logs if no file is named. */
  readonly needsOutput: boolean;
  readonly directory: string;
}

/** What a manager needs from the runtime. The entry files supply it. */
export interface Platform {
  readonly thread: number;
  /** The default fallback log. */
  readonly fallback: Output;
  /** Prints one of patchlog's own messages where a person will see it. Never throws. */
  warn(message: string): void;
  /** A file name or URL from a stack, as it should appear in a site. */
  shortenPath(file: string): string;
  /** The folder that relative paths start from. */
  directory(): string;
  /** Fills a rank from a configuration string. */
  installString(writer: RankWriter<CoreManager>, text: string, settings: StringSettings): void;
  /** A context that follows `await`. */
  createContext?(): ContextStore | undefined;
  /** Captures the async context of the running code, to run a function in it later. */
  captureAsyncContext?(): (fn: () => void) => void;
}
