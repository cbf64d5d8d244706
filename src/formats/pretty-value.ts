// The values of a snapshot for people: on one line if they are short, else as an indented tree.
import { escapeControls } from "../log/text.js";
import type { Fields } from "../log/types.js";
import { errorFields, isError, isObject, kindOf, MAX_ENTRY_BYTES } from "../log/values.js";
import { splitError } from "./error-text.js";
import type { Palette } from "./palette.js";
import { objectText, scalarText } from "./scalars.js";
import { quote } from "./strings.js";
import { BARE, isMultiline } from "./text-fields.js";

/** The longest object or list that stays on one line. */
const INLINE_WIDTH = 72;

/** Longer text goes below, where it cannot push other fields out of sight or over the size limit. */
const INLINE_TEXT = 400;

/** Frames that are seldom the ones a reader is looking for. */
const FOREIGN_FRAME = /node_modules|[( ]node:|<anonymous>\)$/;

export const word = (text: string): string => (text.length < 4096 && BARE.test(text) ? text : quote(text));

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
  #size = 0;

  constructor(palette: Palette) {
    this.#palette = palette;
  }

  /** A field's value on one line, or nothing if it needs more. */
  inline(value: unknown): string | undefined {
    if (typeof value === "string")
      return value.length > INLINE_TEXT || isMultiline(value) ? undefined : word(value);
    this.#columns = isObject(value) ? INLINE_WIDTH : Infinity;
    return this.#short(value);
  }

  /** Adds a value below the line, under a label that ends in its own punctuation. */
  block(label: string, value: unknown, indent: string, outerFrames: string[] = []): void {
    if (this.#size > MAX_ENTRY_BYTES) return;
    const lead = indent + this.#palette.faint(label);
    const inner = `${indent}  `;
    const short = this.inline(value);
    if (short !== undefined) {
      this.#add(`${lead} ${short}`);
    } else if (typeof value === "string") {
      this.#add(lead);
      for (const line of value.trimEnd().split("\n")) this.#add(inner + escapeControls(line));
    } else if (isError(value)) {
      this.#error(lead, value, inner, outerFrames);
    } else {
      const kind = kindOf(value as object);
      this.#add(kind === "Map" || kind === "Set" ? `${lead} ${kind}` : lead);
      this.#members(collectionOf(value as object, kind), inner);
    }
  }

  #add(line: string): void {
    this.#size += line.length;
    this.lines.push(line);
  }

  #members({ members }: Collection, indent: string): void {
    if (members.every(([key, item]) => key === undefined && typeof item === "number")) {
      for (let at = 0; at < members.length && this.#size <= MAX_ENTRY_BYTES; at += 16) {
        const row = members.slice(at, at + 16).map(([, item]) => item);
        this.#add(indent + this.#palette.number(row.join(", ")));
      }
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
    const [first = "", ...more] = title.split("\n").map(escapeControls);
    const below: Fields = Object.create(null);
    this.#add(`${lead} ${red(first)}${more.length ? "" : this.pairs(rest, below)}`);
    for (const line of more) this.#add(indent + red(line));

    // The outer frames that a cause shares with the error it caused are shown once.
    let shared = 0;
    while (shared < frames.length - 1 && outerFrames.includes(frames.at(-1 - shared) as string)) shared++;
    if (shared < 2) shared = 0;
    for (const frame of frames.slice(0, frames.length - shared).map(escapeControls)) {
      this.#add(indent + (FOREIGN_FRAME.test(frame) ? faint(frame) : frame));
    }
    if (shared) this.#add(indent + faint(`… ${shared} more, as above`));
    for (const [key, value] of Object.entries(more.length ? rest : below)) {
      this.block(key === "cause" ? "caused by:" : `${word(key)}:`, value, indent, frames);
    }
  }

  /** The fields that fit on a line, each with a space in front. The others are put in `below`. */
  pairs(fields: Fields, below: Fields): string {
    let text = "";
    for (const [key, value] of Object.entries(fields)) {
      if (value === undefined) continue;
      const short = this.inline(value);
      if (short === undefined) below[key] = value;
      else text += ` ${this.#palette.faint(`${word(key)}=`)}${short}`;
    }
    return text;
  }

  #short(value: unknown): string | undefined {
    const { number, special, faint } = this.#palette;
    if (typeof value === "string") return isMultiline(value) ? undefined : this.#fit(quote(value));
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
