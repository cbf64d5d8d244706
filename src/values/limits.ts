// The bounds of what is written for an entry, and the markers that stand where one was reached.
export const MAX_DEPTH = 32;
export const MAX_ENTRY_BYTES = 1 << 20;

export const CIRCULAR = "[Circular]";
export const TOO_DEEP = "[Too deep]";
export const TRUNCATED = "[Truncated]";
