/** What went wrong, for programs to switch on. */
export type ErrorCode =
  | "INVALID_NAME"
  | "INVALID_PATTERN"
  | "INVALID_OPTION"
  | "INVALID_CONFIG"
  | "UNKNOWN_NAME"
  | "UNKNOWN_LEVEL"
  | "NAME_TAKEN"
  | "ASYNC_TRANSACTION"
  | "OPEN_FAILED"
  | "OUTPUT_FAILED"
  | "FILTER_FAILED"
  | "MODIFIER_FAILED"
  | "NEVER_CONNECTED"
  | "NO_CONTEXT"
  | "RECURSION"
  | "ASSERTION_FAILED"
  | "MISSING_DEPENDENCY"
  | "VERSION_MISMATCH";

/** Thrown for a set-up mistake, and handed to `onError` for a failure while logging. */
export class PatchlogError extends Error {
  declare readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

// By name, because the default manager may belong to another copy of the class.
Object.defineProperty(PatchlogError, Symbol.hasInstance, {
  value: (value: unknown): boolean => (value as Error | undefined)?.name === "PatchlogError",
});

PatchlogError.prototype.name = "PatchlogError";
