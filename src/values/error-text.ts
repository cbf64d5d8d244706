import type { Fields } from "../contract/entry.js";
import { withMessageCut } from "./errors.js";
import { put } from "./fields.js";
import { isError, isObject } from "./kinds.js";
import { MAX_DEPTH } from "./limits.js";

/** An error again, if `value` is one as JSON holds it. pino's serializer calls the name `type`. */
export function reviveError(value: unknown): unknown {
  const { type, ...rest } =
    isObject(value) && typeof (value as Fields).stack === "string" ? (value as Fields) : ({} as Fields);
  if (typeof rest.message !== "string" || isError(value)) return value;
  const fields =
    rest.name === undefined && typeof type === "string" ? { name: type, ...rest } : { ...(value as Fields) };
  return Object.setPrototypeOf(fields, Error.prototype);
}

/** Makes what was written for an error an error again, so that it is shown as one. */
export function reviveErrors(holder: Fields, depth = 0): void {
  for (const key in holder) {
    const value = holder[key];
    if (!isObject(value) || depth > MAX_DEPTH) continue;
    reviveErrors(value as Fields, depth + 1);
    const revived = reviveError(value);
    if (revived !== value) put(holder, key, revived);
  }
}

/** An error taken apart for display. */
export interface ErrorParts {
  /** `Name: message`. */
  readonly title: string;
  /** The lines of the stack, less the title that it starts with. */
  readonly frames: string[];
  /** All its other properties. */
  readonly rest: Fields;
}

/** Whether the head of a stack says no more than the title. It may lack a subclass's name, or have the message cut. */
function repeats(head: string, name: string, message: string): boolean {
  const shown = withMessageCut(message, message);
  return [`${name}: ${shown}`, `Error: ${shown}`, "Error"].includes(head);
}

/** Splits the fields of an error. A name, message or stack that is not text stays among the rest. */
export function splitError(fields: Fields): ErrorParts {
  const rest = { ...fields };
  const [name, message, stack] = ["name", "message", "stack"].map((key) => {
    const text = rest[key];
    if (typeof text !== "string" && text !== undefined) return "";
    delete rest[key];
    return text ?? "";
  }) as [string, string, string];

  let title = message ? `${name || "Error"}: ${message}` : name || "Error";
  const lines = stack.split("\n");
  const firstFrame = Math.max(1, lines.findLastIndex((line) => !/^\s+at /.test(line)) + 1);
  const head = lines.slice(0, firstFrame).join("\n");
  let frames = lines.slice(firstFrame);
  // A head such as `TypeError [ERR_X]: message` says more than the title. One that says something else,
  // because the message changed or the stack is Firefox's, is kept below it.
  if (head.startsWith(name) && head.endsWith(message) && head.length >= title.length) title = head;
  else if (!repeats(head, name, message)) frames = lines;
  return { title, frames: frames.flatMap((line) => line.trim() || []), rest };
}
