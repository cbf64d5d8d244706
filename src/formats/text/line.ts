import type { Entry } from "../../contract/entry.js";
import { escapeControls } from "../../values/escape.js";
import { type Bytes, toPiece } from "../bytes/bytes.js";
import { LINE_ESCAPES, writeBlock, writeEscaped } from "../bytes/strings.js";
import { memoizeHead } from "../memo.js";
import { shorten } from "../names.js";
import { createIsoTime } from "../time.js";
import { type Blocks, safeEntry, writeBlocks, writePairs } from "./fields.js";

const writeTime = createIsoTime("", "Z");

const head = memoizeHead(({ level, log }) =>
  toPiece(escapeControls(` ${shorten(level).toUpperCase().padEnd(5)} ${shorten(log)}`)),
);

/** `2026-01-02T03:04:05.678Z INFO  a.b hi pool=4`, then the thread if it is not 0, and the site if there is one. */
export function encodeText(entry: Entry, out: Bytes): void {
  const { msg, fields, thread, site } = safeEntry(entry);
  const blocks: Blocks = [];
  writeTime(out, entry.time);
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
