import { cut, TRUNCATED } from "./limits.js";
import { hideUrlPasswords } from "./url-password.js";

/** Text that is all one word keeps its start only where there is this much room. */
const LONG_WORD = 200;

/**
 * The start of `text`, for a summary. `redact` sees only what is left, and would not know half of a secret.
 * So URLs lose their passwords first, and the cut falls between words.
 */
export function excerpt(text: string, length: number): string {
  const whole = hideUrlPasswords(text);
  if (whole.length <= length + TRUNCATED.length) return whole;
  let end = length;
  while (end > 0 && /^[\w+.%~-]{2}$/.test(whole.slice(end - 1, end + 1))) end--;
  return cut(whole, end === 0 && length >= LONG_WORD ? length : end);
}
