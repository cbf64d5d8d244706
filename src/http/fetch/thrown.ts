// Frameworks let a handler answer by throwing. That is no failure.

import { hasMethod, isObject } from "../../values/kinds.js";

/** The `digest` of Next.js's errors: `NEXT_REDIRECT;replace;/path;307;` and `NEXT_HTTP_ERROR_FALLBACK;404`. */
const NEXT_STATUS = /^NEXT_(?:REDIRECT;.*|HTTP_ERROR_FALLBACK);(\d{3});?$/s;

/** By its shape, since servers replace the global class. */
export const isResponse = (value: unknown): value is Response =>
  isObject(value) && hasMethod(value, "arrayBuffer") && "status" in value && "headers" in value;

/** The status that a thrown value stands for, or nothing if it is an error. May throw. */
export function statusOfThrown(thrown: unknown): number | undefined {
  if (isResponse(thrown)) return thrown.status || undefined;
  const digest = String((thrown as { digest?: unknown } | undefined)?.digest);
  const status = NEXT_STATUS.exec(digest)?.[1];
  if (status) return Number(status);
  // The forms of older versions.
  if (digest === "NEXT_NOT_FOUND") return 404;
  if (digest.startsWith("NEXT_REDIRECT")) return digest.endsWith(";true") ? 308 : 307;
  return undefined;
}
