// Templates such as "{time:%H:%M:%S} {level:5} {log}: {msg} {fields}", compiled to a list of writers.

import { fail } from "../../checks/options.js";
import { describe, suggest } from "../../checks/wording.js";
import type { Entry, Fields } from "../../contract/entry.js";
import { read } from "../../values/fields.js";
import { isObject } from "../../values/kinds.js";
import type { Bytes } from "../bytes/bytes.js";
import { LINE_ESCAPES, writeBlock, writeEscaped } from "../bytes/strings.js";
import { toBytes } from "../bytes/utf8.js";
import { createClock } from "../time.js";
import { type Blocks, safeEntry, writeBlocks, writeInline, writePairs } from "./fields.js";

/** What the parts share while one entry is written. */
interface Line {
  readonly entry: Entry;
  readonly blocks: Blocks;
  /** Made by the first part that needs them. */
  fields?: Fields;
}

type Writer = (line: Line, out: Bytes) => void;

const pid = (): number => (globalThis as { process?: { pid?: number } }).process?.pid ?? 0;

const VALUES: Record<string, (entry: Entry) => string | number | undefined> = {
  level: (entry) => entry.level.toUpperCase(),
  log: (entry) => entry.log,
  thread: (entry) => entry.thread,
  pid,
  file: (entry) => entry.site?.file ?? "?",
  line: (entry) => entry.site?.line ?? "?",
  column: (entry) => entry.site?.column ?? "?",
  function: (entry) => entry.site?.function,
  built: (entry) => entry.site?.built,
};

const SITE_NAMES = ["file", "line", "column", "function"];
const NAMES = ["time", "utc", "msg", "fields", ...Object.keys(VALUES)];

function fieldsOf(line: Line): Fields {
  line.fields ??= safeEntry(line.entry).fields;
  return line.fields;
}

/** The field with this very key, or else the value at this dotted path. */
function lookUp(fields: Fields, path: string): unknown {
  const own = (owner: unknown, key: string): unknown =>
    isObject(owner) && Object.hasOwn(owner, key) ? read(owner, key) : undefined;
  return own(fields, path) ?? path.split(".").reduce(own, fields);
}

function timeWriter(name: string, pattern: string | undefined): Writer {
  const clock = createClock(pattern || "%FT%T.%L%Z", name === "utc");
  return ({ entry }, out) => writeEscaped(out, clock(entry.time), LINE_ESCAPES);
}

function valueWriter(name: string): Writer {
  if (name === "msg") return ({ entry }, out) => writeBlock(out, entry.msg);
  if (name === "fields") {
    return (line, out) => {
      const start = out.length;
      writePairs(out, fieldsOf(line), line.blocks);
      if (out.length > start) out.array.copyWithin(start, start + 1, out.length--);
    };
  }
  if (name.startsWith("fields.")) {
    const path = name.slice("fields.".length);
    return (line, out) => {
      const value = lookUp(fieldsOf(line), path);
      if (typeof value === "string") writeEscaped(out, value, LINE_ESCAPES);
      else if (value !== undefined) writeInline(out, value);
    };
  }
  const get = Object.hasOwn(VALUES, name) ? VALUES[name] : undefined;
  if (!get) fail(`The template has no placeholder ${describe(name)}. ${suggest(name, NAMES)}`);
  return ({ entry }, out) => writeEscaped(out, String(get(entry) ?? ""), LINE_ESCAPES);
}

/** Pads to `width` characters: `5` after the text, `>5` before it. */
function padded(write: Writer, name: string, spec: string): Writer {
  const [, right, digits] = /^(>?)(\d{1,3})$/.exec(spec) ?? [];
  if (!digits)
    fail(`The width in {${name}:${spec}} must be a number up to 999, as in {${name}:5} or {${name}:>5}.`);
  return (line, out) => {
    const start = out.length;
    write(line, out);
    const end = out.length;
    let gap = Number(digits);
    // Every byte but a continuation byte starts a character.
    for (let at = start; at < end && gap > 0; at++) if (((out.array[at] as number) & 0xc0) !== 0x80) gap--;
    out.ascii(" ".repeat(gap));
    if (right) out.array.copyWithin(start + gap, start, end).fill(0x20, start, start + gap);
  };
}

export interface Template {
  /** Whether it shows the call site. */
  readonly site: boolean;
  /** Writes the template's text alone. */
  fill(entry: Entry, out: Bytes): void;
  /** Writes a whole entry: the text, the blocks that `{fields}` calls for, and a newline. */
  encode(entry: Entry, out: Bytes): void;
}

export function compileTemplate(template: string): Template {
  let site = false;
  const tokens = template.replace(/[\r\n]+$/, "").match(/\{\{|\}\}|\{[^{}]*\}|[^{}]+|./gs) ?? [];
  const writers = tokens.map((token): Writer => {
    if (token === "{" || token === "}") {
      fail(
        `The template ${describe(template)} has a lone "${token}". Write "${token}${token}" for the character itself.`,
      );
    }
    if (token[0] !== "{" || token === "{{") {
      const text = token === "{{" || token === "}}" ? token.slice(1) : token;
      const bytes = toBytes(text);
      return (_, out) => out.append(bytes);
    }
    const [, name = "", spec] = /^\{([^:]*)(?::(.*))?\}$/s.exec(token) ?? [];
    if (name === "time" || name === "utc") return timeWriter(name, spec);
    site ||= SITE_NAMES.includes(name);
    return spec === undefined ? valueWriter(name) : padded(valueWriter(name), name, spec);
  });

  const fill = (entry: Entry, out: Bytes): Blocks => {
    const line: Line = { entry, blocks: [] };
    for (const write of writers) write(line, out);
    return line.blocks;
  };
  const encode = (entry: Entry, out: Bytes): void => {
    const start = out.length;
    const blocks = fill(entry, out);
    // A placeholder that came out empty leaves no space at the end of the line.
    let end = out.length;
    while (end > start && out.array[end - 1] === 0x20) end--;
    // A blank last line of the message keeps its indent, which says that it belongs to this entry.
    if (out.array[end - 1] !== 0x0a || !/\n +$/.test(entry.msg)) out.length = end;
    writeBlocks(out, blocks);
    out.byte(0x0a);
  };
  return { site, fill, encode };
}
