// Whatever was thrown, which need not be an error.

/** The message of whatever was thrown. Never throws. */
export function messageOf(thrown: unknown): string {
  try {
    return String((thrown as Error | undefined)?.message ?? thrown);
  } catch {
    return "?";
  }
}

/** The marker that stands for a value that could not be read. */
export const threw = (error: unknown): string => `[Threw: ${messageOf(error)}]`;

/** The code of a system error, such as "ENOENT". */
export const codeOf = (error: unknown): string | undefined => (error as { code?: string } | undefined)?.code;

/** Runs an operation whose failure changes nothing that matters. */
export function attempt<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch {
    return undefined;
  }
}
