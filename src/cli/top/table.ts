// The rows as a table with bars.

import type { Palette } from "../../formats/pretty/palette.js";
import { escapeControls } from "../../values/escape.js";
import { countText, shareText, sizeText } from "./figures.js";
import { emptyRow, type Row, sum } from "./tally.js";

const [MIN_BAR, MAX_BAR] = [10, 30];
const MIN_NAME = 12;
/** With the heading and the total, these fit the smallest usual terminal. */
const MAX_ROWS = 18;
const GAP = "  ";

export interface Layout {
  /** What the rows are by. */
  readonly heading: string;
  /** The list of `--try`. */
  readonly trial: string | undefined;
  /** The width of the terminal. Without one, no row or name is cut. */
  readonly columns: number | undefined;
  readonly palette: Palette;
}

const WIDE =
  /\ufe0f|[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\u{20000}-\u{3fffd}]/u;

/** As much of `text` as fits, and the columns that it takes. */
function fit(text: string, columns: number, graphemes: Intl.Segmenter): [text: string, width: number] {
  let [shown, width] = ["", 0];
  let shorter: [string, number] = ["…", 1];
  for (const { segment } of graphemes.segment(text)) {
    width += WIDE.test(segment) ? 2 : 1;
    if (width > columns) return shorter;
    shown += segment;
    if (width < columns) shorter = [`${shown}…`, width + 1];
  }
  return [shown, width];
}

/** What a trial would keep is solid, and the rest shaded. */
function barOf({ bytes, keptBytes }: Row, largest: number, columns: number): string {
  const length = (part: number): number =>
    part > 0 ? Math.max(1, Math.round((part * columns) / largest)) : 0;
  return "█".repeat(length(keptBytes)).padEnd(length(bytes), "░");
}

export function drawTable(all: readonly Row[], { heading, trial, columns, palette }: Layout): string {
  const rest = columns !== undefined && all.length > MAX_ROWS ? all.slice(MAX_ROWS - 1) : [];
  const rows =
    rest.length > 0
      ? [...all.slice(0, MAX_ROWS - 1), sum(emptyRow(`(${countText(rest.length)} more)`), rest)]
      : all;
  const total = sum(emptyRow("total"), all);
  const figuresOf = ({ entries, bytes, keptBytes }: Row): string[] => [
    countText(entries),
    sizeText(bytes),
    ...(trial === undefined ? [] : [sizeText(keptBytes)]),
    shareText(bytes, total.bytes),
  ];
  const titles = ["entries", "bytes", ...(trial === undefined ? [] : ["kept"]), "share"];
  const figures = [titles, ...[...rows, total].map(figuresOf)];
  const widths = titles.map((_, column) =>
    figures.reduce((most, cells) => Math.max(most, cells[column]?.length ?? 0), 0),
  );
  const room = (columns ?? Infinity) - widths.reduce((used, width) => used + width + GAP.length, GAP.length);

  const graphemes = new Intl.Segmenter();
  const names = [heading, ...rows.map(({ name }) => name || '""'), total.name].map((name) =>
    fit(escapeControls(name), Math.max(room - MIN_BAR, MIN_NAME), graphemes),
  );
  const nameWidth = names.reduce((most, [, width]) => Math.max(most, width), 0);
  const barWidth = Math.min(Math.max(room - nameWidth, 1), MAX_BAR);
  const largest = rows.reduce((most, { bytes }) => Math.max(most, bytes), 0);
  const lines = names.map(([name, width], index) => {
    const cells = (figures[index] as string[]).map((cell, column) => cell.padStart(widths[column] as number));
    const line = [name + " ".repeat(nameWidth - width), ...cells].join(GAP);
    const row = rows[index - 1];
    return row ? line + GAP + palette.log("")(barOf(row, largest, barWidth)) : palette.bold(line);
  });
  if (trial !== undefined) {
    const saved = total.bytes - total.keptBytes;
    lines.push(
      "",
      `${escapeControls(trial)} would have saved ${sizeText(saved)} (${shareText(saved, total.bytes)}), and kept ${countText(total.keptEntries)} of the entries.`,
    );
  }
  return `${lines.join("\n")}\n`;
}
