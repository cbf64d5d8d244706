// winston mixes the caller's fields with its own members, and writes as `message` whatever it was given.
import type { Fields } from "../contract/entry.js";
import { WARN } from "../log/levels.js";
import { severityOfWord } from "./levels.js";
import { timeOf } from "./times.js";

const STACK = /^\w*Error(?::|$)|\n[ \t]+at /;

const isMoment = (value: unknown): boolean => !Number.isNaN(timeOf(value));

/** Whether `message` is the message of a line, and any `msg` only a field. */
export function isLikeWinston(record: Fields): boolean {
  if (typeof record.level !== "string" || record.message === undefined) return false;
  if (typeof record.msg !== "string") return true;
  // winston's own is `timestamp`.
  if (isMoment(record.time) && !isMoment(record.timestamp)) return false;
  // winston sorts its keys, or else puts the caller's first. Loggers that write `msg` put it after `level`.
  const keys = Object.keys(record);
  return (
    keys.indexOf("msg") < keys.indexOf("level") || keys.every((key, index) => (keys[index - 1] ?? "") <= key)
  );
}

/**
 * Whether a line without a time or a text is an entry all the same. Of an error, winston by default writes only the
 * level and the enumerable properties. With a lower level, such a line is more likely settings.
 */
export function isBareEntry(record: Fields): boolean {
  const severity = typeof record.level === "string" ? severityOfWord(record.level) : undefined;
  if (severity === undefined) return false;
  return record.message !== undefined || severity >= WARN;
}

/** Makes `err` of the stack that winston puts beside an error's message. */
export function gatherError(fields: Fields, msg: string): void {
  const { stack } = fields;
  if (typeof stack !== "string" || fields.err !== undefined || !STACK.test(stack)) return;
  const [, name = "Error", message = msg] = /^(\w+): (.*)/.exec(stack) ?? [];
  fields.err = { name, message, stack };
  delete fields.stack;
}
