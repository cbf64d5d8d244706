// The values of a snapshot for people: on one line if they are short, else as an indented tree.

import type { Fields } from "../../contract/entry.js";
import { splitError } from "../../values/error-text.js";
import { errorFields } from "../../values/errors.js";
import { escapeControls } from "../../values/escape.js";
import { isError, isObject, kindOf } from "../../values/kinds.js";
import { TRUNCATED } from "../../values/limits.js";
import { objectText, scalarText } from "../../values/scalars.js";
import { quote } from "../bytes/strings.js";
import { BARE, isMultiline } from "../text/fields.js";
import type { Palette } from "./palette.js";

/** The longest object or list that stays on one line. */
const INLINE_WIDTH = 72;

/** A request's closing entry comes with every request, so its `http` stays on the line, where the message has said most of it. */
const REQUEST_WIDTH = 400;

/** Longer text goes below, where it cannot push other fields out of sight or over the size limit. */
const INLINE_TEXT = 400;

/** Frames that are seldom the ones a reader is looking for. */
const FOREIGN_FRAME = /node_modules|[( ]node:|<anonymous>\)$/;

/** A key, or short text, in quotes if it needs them. */
function word(text: string): string {
  const shown = text.length > 1024 ? text.slice(0, 1024) + TRUNCATED : text;
  return BARE.test(shown) ? shown : quote(shown);
}

/** The lines of a text, escaped. */
export function textLines(text: string): string[] {
  const lines = text.trimEnd().split("\n");
  return /[^\n -~]/.test(text) ? lines.map(escapeControls) : lines;
}

const isCutMarker = (item: unknown): boolean => typeof item === "string" && item.startsWith(TRUNCATED);

/** The members of a collection, and how it is shown on one line. */
interface Collection {
  readonly open: string;
  readonly close: string;
  /** A list's keys are undefined, and a Map's are wrapped in a list. */
  readonly members: [key: string | [unknown] | undefined, value: unknown][];
}

function collectionOf(value: object, kind: string): Collection {
  if (kind === "Map") {
    const members = [...(value as Map<unknown, unknown>)].map(([key, item]) => [[key], item]);
    return { open: "Map { ", close: " }", members: members as Collection["members"] };
  }
  if (kind === "Array" || kind === "Set" || kind === "Bytes") {
    const members: Collection["members"] = Array.from(value as unknown[], (item) => [undefined, item]);
    return kind === "Set" ? { open: "Set { ", close: " }", members } : { open: "[", close: "]", members };
  }
  return { open: "{ ", close: " }", members: Object.entries(value) };
}

/** Renders the values of one entry. */
export class Printer {
  /** The lines below the entry's own. */
  readonly lines: string[] = [];
  readonly #palette: Palette;
  /** The columns left on the line being tried. */
  #columns = 0;

  constructor(palette: Palette) {
    this.#palette = palette;
  }

  /** A field's value on one line, or nothing if it needs more. */
  inline(value: unknown, width = INLINE_WIDTH): string | undefined {
    if (typeof value === "string")
      return value.length > INLINE_TEXT || isMultiline(value) ? undefined : word(value);
    this.#columns = isObject(value) ? width : Infinity;
    return this.#short(value);
  }

  /** Adds a value below the line, under a label that ends in its own punctuation. */
  block(label: string, value: unknown, indent: string, outerFrames: string[] = []): void {
    const lead = indent + this.#palette.faint(label);
    const inner = `${indent}  `;
    const short = this.inline(value);
    if (short !== undefined) {
      this.lines.push(`${lead} ${short}`);
    } else if (typeof value === "string") {
      this.lines.push(lead);
      for (const line of textLines(value)) this.lines.push(inner + line);
    } else if (isError(value)) {
      this.#error(lead, value, inner, outerFrames);
    } else {
      const kind = kindOf(value as object);
      this.lines.push(kind === "Map" || kind === "Set" ? `${lead} ${kind}` : lead);
      this.#members(collectionOf(value as object, kind), inner);
    }
  }

  /** Adds a field below the line. */
  field(key: string, value: unknown): void {
    this.block(`${word(key)}:`, value, "");
  }

  #members({ members }: Collection, indent: string): void {
    // A list that was cut ends in a marker, and bytes that were cut are the first of its two items.
    const items = members.map(([, item]) => item);
    const marker = isCutMarker(items.at(-1)) ? (items.pop() as string) : undefined;
    const numbers =
      marker && items.length === 1 && ArrayBuffer.isView(items[0]) ? [...(items[0] as Uint8Array)] : items;
    if (members[0]?.[0] === undefined && numbers.every((item) => typeof item === "number")) {
      for (let at = 0; at < numbers.length; at += 16)
        this.lines.push(indent + this.#palette.number(numbers.slice(at, at + 16).join(", ")));
      if (marker) this.lines.push(indent + this.#palette.faint(escapeControls(marker)));
      return;
    }
    for (const [key, item] of members) {
      if (!Array.isArray(key)) {
        this.block(key === undefined ? "-" : `${word(key)}:`, item, indent);
      } else if (!isObject(key[0])) {
        this.block(`${word(scalarText(key[0]))} =>`, item, indent);
      } else {
        this.block("key:", key[0], indent);
        this.block("=>", item, indent);
      }
    }
  }

  #error(lead: string, error: object, indent: string, outerFrames: string[]): void {
    const { faint, error: red } = this.#palette;
    const { title, frames, rest } = splitError(errorFields(error));
    const more = textLines(title);
    const first = more.shift() ?? "";
    const below: Fields = Object.create(null);
    this.lines.push(`${lead} ${red(first)}${more.length ? "" : this.pairs(rest, below)}`);
    for (const line of more) this.lines.push(indent + red(line));

    // The outer frames that a cause shares with the error it caused are shown once.
    let shared = 0;
    while (shared < frames.length - 1 && outerFrames.includes(frames.at(-1 - shared) as string)) shared++;
    if (shared < 2) shared = 0;
    for (const frame of frames.slice(0, frames.length - shared).flatMap((line) => textLines(line))) {
      this.lines.push(indent + (FOREIGN_FRAME.test(frame) ? faint(frame) : frame));
    }
    if (shared) this.lines.push(indent + faint(`… ${shared} more, as above`));
    for (const [key, value] of Object.entries(more.length ? rest : below)) {
      this.block(key === "cause" ? "caused by:" : `${word(key)}:`, value, indent, frames);
    }
  }

  /** The fields that fit on a line, each with a space in front. The others are put in `below`. */
  pairs(fields: Fields, below: Fields): string {
    let text = "";
    for (const [key, value] of Object.entries(fields)) {
      if (value === undefined) continue;
      const short = this.inline(value, key === "http" ? REQUEST_WIDTH : INLINE_WIDTH);
      if (short === undefined) below[key] = value;
      else text += ` ${this.#palette.faint(`${word(key)}=`)}${short}`;
    }
    return text;
  }

  #short(value: unknown): string | undefined {
    const { number, special, faint } = this.#palette;
    if (typeof value === "string")
      return value.length > Math.max(INLINE_WIDTH, this.#columns) || isMultiline(value)
        ? undefined
        : this.#fit(quote(value));
    if (!isObject(value)) {
      const text = this.#fit(escapeControls(scalarText(value)));
      return text && (typeof value === "number" || typeof value === "bigint" ? number : special)(text);
    }
    const kind = kindOf(value);
    if (kind === "Error") return undefined;
    const text = objectText(value, kind);
    if (text !== undefined) return special(escapeControls(text));

    const { open, close, members } = collectionOf(value, kind);
    if (members.length === 0) return open.trimEnd() + close.trimStart();
    const parts: string[] = [];
    this.#columns -= open.length + close.length;
    for (const [key, item] of members) {
      const name = Array.isArray(key) ? this.#short(key[0]) : key === undefined ? "" : this.#fit(word(key));
      const shown = name === undefined ? undefined : this.#short(item);
      if (shown === undefined) return undefined;
      parts.push(Array.isArray(key) ? `${name} => ${shown}` : name ? `${faint(`${name}:`)} ${shown}` : shown);
    }
    return open + parts.join(", ") + close;
  }

  /** `text`, if it and a separator still fit on the line. */
  #fit(text: string): string | undefined {
    this.#columns -= text.length + 2;
    return this.#columns >= 0 ? text : undefined;
  }
}
