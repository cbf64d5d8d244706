// The bounds of what is written for an entry, and the markers that stand where one was reached.
export const MAX_DEPTH = 32;
export const MAX_ENTRY_BYTES = 1 << 20;

export const CIRCULAR = "[Circular]";
export const TOO_DEEP = "[Too deep]";
export const TRUNCATED = "[Truncated]";
export const REDACTED = "[Redacted]";

/** `text`, or its first `length` units and a marker. Half a character is left out, and cut text is not cut again. */
export function cut(text: string, length: number): string {
  if (text.length <= length + TRUNCATED.length) return text;
  const splitsPair = (text.codePointAt(length - 1) ?? 0) > 0xffff;
  return text.slice(0, splitsPair ? length - 1 : length) + TRUNCATED;
}
