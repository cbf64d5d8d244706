// The `text` and `journald` formats. They are made for people, so where a message ends in what looks like a
// field, it is read as one.

import type { Entry, Fields } from "../contract/entry.js";
import { INDENT } from "../formats/bytes/strings.js";
import { freeKey, mergeFields, put } from "../values/fields.js";
import { MAX_DEPTH } from "../values/limits.js";
import { levelOf } from "./levels.js";
import { addPairs, readValue, splitPairs } from "./pairs.js";

/** The journal takes the priority off. Then only a built-in level, padded as the formats do it, shows an entry. */
const FIRST_LINE =
  /^(?:(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z) |<[0-7]>|(?=(?:TRACE|DEBUG|INFO |NOTICE|WARN |ERROR|FATAL) \S))(\p{Lu}[\p{Lu}\p{N}_-]{0,31}|\d+) +(\S+) ?/u;
const BLOCK = /^("[^"\\]*(?:\\.[^"\\]*)*"|[^\s"=]+?):(?: (.*))?$/;

export const startsTextEntry = (line: string): boolean => FIRST_LINE.test(line);

/** Whether the first line of an entry has neither a time nor a priority. */
export const startsWithLevel = (line: string): boolean => /^[A-Z]/.test(line);

/** Whether a line starts with a short level that is padded as `journald` does it. Nothing for any other line. */
export function isLevelPadded(line: string): boolean | undefined {
  return line[4] === " " && /^(?:INFO|WARN)/.test(line) ? line[5] === " " : undefined;
}

/** A further line of an entry without its margin, or nothing for any other line. */
export function furtherLine(line: string): string | undefined {
  const start = /^<[0-7]>/.test(line) ? 3 : 0;
  return line.startsWith(INDENT, start) ? line.slice(start + INDENT.length) : undefined;
}

const isIndented = (line: string | undefined): boolean => line?.startsWith(INDENT) === true;

/** A label with lines below it, an error without a stack, or an item of a list. */
const startsBlock = (lines: string[], index: number): boolean =>
  BLOCK.test(lines[index] as string) &&
  (isIndented(lines[index + 1]) || /^(?:err|cause|\S+\[\d+\]): /.test(lines[index] as string));

/** Splits lines into those before the first block, and the blocks, which are added to `fields`. */
function takeBlocks(lines: string[], fields: Fields, depth: number): string[] {
  const first = depth > MAX_DEPTH ? -1 : lines.findIndex((_, index) => startsBlock(lines, index));
  if (first < 0) return lines;
  const others = lines.slice(0, first);
  for (let at = first; at < lines.length; ) {
    const line = lines[at++] as string;
    const [, label, title] = BLOCK.exec(line) ?? [];
    if (label === undefined) {
      others.push(line);
      continue;
    }
    const body: string[] = [];
    while (isIndented(lines[at])) body.push((lines[at++] as string).slice(INDENT.length));
    const value =
      title === undefined
        ? body.join("\n")
        : body.length > 0 || /^\w*Error\b/.test(title)
          ? errorFrom(title, body, depth)
          : readValue(title);
    const key = label.startsWith('"') ? String(readValue(label)) : label;
    const [, listKey, index] = /^(.+)\[(\d+)\]$/.exec(key) ?? [];
    const list = listKey !== undefined && Object.hasOwn(fields, listKey) ? fields[listKey] : undefined;
    if (Array.isArray(list)) list.push(value);
    else if (index === "0") put(fields, freeKey(fields, listKey as string), [value]);
    else put(fields, freeKey(fields, key), value);
  }
  return others;
}

function errorFrom(title: string, body: string[], depth: number): Fields {
  const inner: Fields = {};
  const lines = takeBlocks(body, inner, depth + 1);
  const firstFrame = lines.findIndex((line) => line.startsWith("at "));
  const frames = firstFrame < 0 ? [] : lines.splice(firstFrame);
  const [head, pairs] = splitPairs([title, ...lines].join("\n"));
  const [, name = head, message = ""] = /^([^\s:]+)(?: \[\w+\])?: (.*)$/s.exec(head) ?? [];
  const stack = [head, ...frames].join(`\n${INDENT}`);
  return mergeFields([addPairs({ name, message, stack }, pairs), inner]);
}

/** The entry on a line that starts one, and the further lines that came after it. */
export function parseTextEntry(first: string, further: string[], otherTime: number): Entry {
  const [head = "", time, level = "", log = ""] = FIRST_LINE.exec(first) ?? [];
  const blocks: Fields = {};
  let text = [first.slice(head.length), ...takeBlocks(further, blocks, 0)].join("\n");
  const [place = "", file, line, column] = / ?\(([^\s()]+):(\d+):(\d+)\)$/.exec(text.slice(-1024)) ?? [];
  text = text.slice(0, text.length - place.length);
  const [mark = "", thread = 0] = / ?\[thread (\d+)\]$/.exec(text.slice(-32)) ?? [];
  const [msg, pairs] = splitPairs(text.slice(0, text.length - mark.length));
  const fields = addPairs({}, pairs);
  for (const [key, value] of Object.entries(blocks)) put(fields, freeKey(fields, key), value);
  return {
    time: time ? Date.parse(time) : otherTime,
    ...levelOf(level.toLowerCase()),
    log,
    msg,
    fields,
    thread: Number(thread),
    site: file ? { file, line: Number(line), column: Number(column) } : undefined,
  };
}
