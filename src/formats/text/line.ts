import type { Entry } from "../../contract/entry.js";
import { syslogSeverity } from "../../log/levels.js";
import { escapeControls } from "../../values/escape.js";
import { TRUNCATED } from "../../values/limits.js";
import { type Bytes, toPiece } from "../bytes/bytes.js";
import { LINE_ESCAPES, writeBlock, writeEscaped } from "../bytes/strings.js";
import { decode } from "../bytes/utf8.js";
import { memoizeHead } from "../memo.js";
import { shorten } from "../names.js";
import { createIsoTime } from "../time.js";
import { type Blocks, safeEntry, writeBlocks, writePairs } from "./fields.js";

const writeTime = createIsoTime("", "Z ");

const head = memoizeHead(({ level, log }) =>
  toPiece(escapeControls(`${shorten(level).toUpperCase().padEnd(5)} ${shorten(log)}`)),
);

function writeFromLevel(entry: Entry, out: Bytes): void {
  const { msg, fields, thread, site } = safeEntry(entry);
  const blocks: Blocks = [];
  out.piece(head(entry));
  if (msg) {
    out.byte(0x20);
    writeBlock(out, msg);
  }
  writePairs(out, fields, blocks);
  if (thread) out.ascii(` [thread ${thread}]`);
  if (site) writeEscaped(out, ` (${site.file}:${site.line}:${site.column})`, LINE_ESCAPES);
  writeBlocks(out, blocks);
  out.byte(0x0a);
}

/** `2026-01-02T03:04:05.678Z INFO  a.b hi pool=4`, then the thread if it is not 0, and the site if there is one. */
export function encodeText(entry: Entry, out: Bytes): void {
  writeTime(out, entry.time);
  writeFromLevel(entry, out);
}

/** The same without the time. The journal takes each line for a record, so each starts with the priority. */
export function encodeJournald(entry: Entry, out: Bytes): void {
  const priority = `<${syslogSeverity(entry.severity)}>`;
  out.ascii(priority);
  const start = out.length;
  writeFromLevel(entry, out);
  const end = out.length - 1;
  if (out.isFull || out.array.indexOf(0x0a, start) === end) return;
  const text = decode(out.array.subarray(start, end));
  out.length = start;
  if (!out.utf8(`${text.replaceAll("\n", `\n${priority}`)}\n`)) out.ascii(TRUNCATED);
}
