import type { Entry, Fields } from "../../contract/entry.js";
import { WARN } from "../../log/levels.js";
import { escapeControls } from "../../values/escape.js";
import { memoize } from "../memo.js";
import { shorten } from "../names.js";
import { safeEntry } from "../text/fields.js";
import { createClock } from "../time.js";
import type { Palette } from "./palette.js";
import { Printer, textLines } from "./value.js";

/** Further lines of an entry hang from a bar under its level. */
const MARGIN = " ".repeat("00:00:00.000 ".length);
const LEVEL_WIDTH = 6;
/** Of longer lists and bytes, a person sees this many items and the length. */
const SHOWN_ITEMS = 96;
/** The name column starts this wide and grows with the names seen. A name past the maximum sticks out. */
const [MIN_NAME_WIDTH, MAX_NAME_WIDTH] = [14, 28];

/** The columns that text takes in a terminal. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const wide = /[\p{Emoji_Presentation}\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\uff01-\uff60]/u;
  let width = 0;
  for (const char of text) width += char < "\u0300" ? 1 : /\p{Mn}/u.test(char) ? 0 : wide.test(char) ? 2 : 1;
  return width;
}

/** Makes a function that shows an entry to a person, without the final newline. */
export function createPretty(palette: Palette): (entry: Entry) => string {
  const { faint } = palette;
  const clock = createClock("%H:%M:%S.%L", false);
  const nameOf = memoize((log) => {
    const text = escapeControls(shorten(log));
    return { text: palette.log(log)(text), width: widthOf(text) };
  });
  const labelOf = memoize((level) => escapeControls(shorten(level)).toUpperCase());
  let nameWidth = MIN_NAME_WIDTH;

  return (entry) => {
    const { severity, thread, site, msg: text, fields } = safeEntry(entry, { items: SHOWN_ITEMS });
    const name = nameOf(entry.log);
    if (name.width <= MAX_NAME_WIDTH) nameWidth = Math.max(nameWidth, name.width);
    const label = labelOf(entry.level);
    const level = palette.level(severity)(label) + " ".repeat(Math.max(0, LEVEL_WIDTH - label.length));
    const gap = " ".repeat(Math.max(0, nameWidth - name.width));

    const paint = severity >= WARN ? palette.bold : String;
    const printer = new Printer(palette);
    const lines = textLines(text).map((line) => paint(line));
    const [msg] = lines;

    const below: Fields = Object.create(null);
    let details = printer.pairs(fields, below);
    if (thread) details += faint(` [thread ${thread}]`);
    if (site) details += faint(escapeControls(` (${site.file}:${site.line}:${site.column})`));
    const first =
      `${faint(clock(entry.time) || "--:--:--.---")} ${level} ${name.text}${gap} ${msg && `${msg} `}${details}`.trimEnd();

    for (const key in below) {
      const value = below[key];
      const isLoneArgument = key === "args" && Array.isArray(value) && value.length === 1;
      printer.field(key, isLoneArgument ? value[0] : value);
    }
    if (lines.length + printer.lines.length === 1) return first;
    lines[0] = first;
    return lines.concat(printer.lines).join(`\n${MARGIN}${palette.level(severity)("│")} `);
  };
}
