// How a library's warnings are printed in an application that does not use patchlog.

import type { Entry } from "../contract/entry.js";
import { errorFields } from "../values/errors.js";
import { escapeControls } from "../values/escape.js";
import { isError, isObject } from "../values/kinds.js";
import { WARN } from "./levels.js";

export const printLine = (line: string): void => console.error("%s", escapeControls(line));

/** Just enough for the values of a snapshot to come through `JSON.stringify`. */
function toJson(_: string, value: unknown): unknown {
  if (isError(value)) return errorFields(value);
  if (value instanceof Map || value instanceof Set) return [...value];
  if (value instanceof RegExp) return String(value);
  const isJson = isObject(value) || value === null || typeof value === "boolean" || Number.isFinite(value);
  return isJson || value === undefined ? value : String(value);
}

export function printEntry({ time, level, severity, log, msg, fields }: Entry): void {
  if (severity < WARN) return;
  printLine(
    `${new Date(time).toISOString()} ${level.toUpperCase()} ${log} ${msg} ${JSON.stringify(fields, toJson)}`,
  );
}
