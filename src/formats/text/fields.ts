// Fields as `key=value` on an entry's line, with errors and text of several lines in blocks below it.

import type { Entry, Fields } from "../../contract/entry.js";
import { splitError } from "../../values/error-text.js";
import { errorFields } from "../../values/errors.js";
import { isMethod, read } from "../../values/fields.js";
import { isError, isObject, kindOf } from "../../values/kinds.js";
import { MAX_ENTRY_BYTES } from "../../values/limits.js";
import { objectText, scalarText } from "../../values/scalars.js";
import type { CopyOptions } from "../../values/snapshot.js";
import { copyEntry } from "../../values/snapshot.js";
import type { Bytes } from "../bytes/bytes.js";
import { INDENT, LINE_ESCAPES, writeEscaped, writeQuoted } from "../bytes/strings.js";
import { writeJson } from "../json/value.js";

const [SPACE, EQUALS] = [0x20, 0x3d];

/** Text that needs no quotes, as it cannot be taken for more or less than one value. */
export const BARE = /^[^\s"=\\\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069]+$/u;

/** Values shown below the line, each under its label. */
export type Blocks = [label: string, value: unknown][];

function writeWord(out: Bytes, text: string): void {
  if (text.length < 4096 && BARE.test(text)) writeEscaped(out, text, LINE_ESCAPES);
  else writeQuoted(out, text);
}

/** Writes a value of a snapshot on the line. */
export function writeInline(out: Bytes, value: unknown): void {
  if (typeof value === "string") {
    writeWord(out, value);
  } else if (!isObject(value)) {
    writeWord(out, scalarText(value));
  } else {
    const text = objectText(value, kindOf(value));
    if (text === undefined) writeJson(out, value);
    else writeWord(out, text);
  }
}

/** Whether text has a line break before its end. */
export const isMultiline = (value: unknown): value is string =>
  typeof value === "string" && value.includes("\n") && value.trimEnd().includes("\n");

const isBlock = (value: unknown): boolean => isMultiline(value) || isError(value);

const hasBlocks = (value: unknown): value is unknown[] => Array.isArray(value) && value.some(isBlock);

/** The entry, safe to read and to split into lines: as it is if all its values are primitive and short, else a copy. */
export function safeEntry(entry: Entry, options?: CopyOptions): Entry {
  let size = entry.msg.length;
  for (const key of Object.keys(entry.fields)) {
    const value = read(entry.fields, key);
    if (isObject(value)) return copyEntry(entry, options);
    size += key.length + (typeof value === "string" ? value.length : 8);
  }
  return size > MAX_ENTRY_BYTES ? copyEntry(entry, options) : entry;
}

/** Writes each field with a space in front, and adds those that need lines of their own to `blocks`. */
export function writePairs(out: Bytes, fields: Fields, blocks: Blocks): void {
  for (const key of Object.keys(fields)) {
    if (out.isFull) return;
    const value = read(fields, key);
    if (value === undefined || isMethod(key, value)) continue;
    if (isBlock(value) || hasBlocks(value)) {
      blocks.push([key, value]);
    } else {
      out.byte(SPACE);
      writeWord(out, key);
      out.byte(EQUALS);
      writeInline(out, value);
    }
  }
}

/** False, with nothing written, if the entry is full. */
function startLine(out: Bytes, depth: number): boolean {
  if (out.length >= out.limit) return false;
  out.ascii(`\n${INDENT.repeat(depth)}`);
  return true;
}

function writeLines(out: Bytes, lines: string[], depth: number): void {
  for (const line of lines) {
    if (!startLine(out, depth)) return;
    writeEscaped(out, line, LINE_ESCAPES);
  }
}

function writeLabelled(out: Bytes, label: string, value: unknown, depth: number): void {
  if (hasBlocks(value)) {
    for (let index = 0; index < value.length && out.length < out.limit; index++) {
      writeLabelled(out, `${label}[${index}]`, value[index], depth);
    }
    return;
  }
  if (!startLine(out, depth)) return;
  writeWord(out, label);
  out.ascii(isMultiline(value) ? ":" : ": ");
  if (isMultiline(value)) {
    writeLines(out, value.trimEnd().split("\n"), depth + 1);
  } else if (isError(value)) {
    const { title, frames, rest } = splitError(errorFields(value));
    const [first = "", ...more] = title.split("\n");
    const blocks: Blocks = [];
    writeEscaped(out, first, LINE_ESCAPES);
    writeLines(out, more, depth + 1);
    writePairs(out, rest, blocks);
    writeLines(out, frames, depth + 1);
    for (const [key, inner] of blocks) writeLabelled(out, key, inner, depth + 1);
  } else {
    writeInline(out, value);
  }
}

export function writeBlocks(out: Bytes, blocks: Blocks): void {
  for (const [label, value] of blocks) writeLabelled(out, label, value, 1);
}
