import type { Entry, Site } from "../../contract/entry.js";
import { type Bytes, type Piece, toPiece } from "../bytes/bytes.js";
import { quote } from "../bytes/strings.js";
import { memoizeHead } from "../memo.js";
import { shorten } from "../names.js";
import { createIsoTime } from "../time.js";
import { createKey } from "./keys.js";
import { writeMessage } from "./messages.js";
import { writeJson, writeKey, writeMembers } from "./value.js";

const writeTime = createIsoTime('{"time":"');

/** From the end of the time to the start of the message. As a key, it remembers the shape of its log's fields. */
const headFor = memoizeHead((level, log) =>
  createKey("", toPiece(`Z","level":${quote(shorten(level))},"logger":${quote(shorten(log))},"msg":"`)),
);

const LINE_END = toPiece("}\n");

/** The build plugin's sites are constants, so each is encoded once. */
const sitePieces = new WeakMap<Site, Piece>();

function writeSite(out: Bytes, site: Site): void {
  let piece = sitePieces.get(site);
  if (!piece) {
    const start = out.length;
    writeKey(out, "site");
    writeJson(out, site);
    if (out.length >= out.limit) return;
    piece = out.pieceFrom(start);
    sitePieces.set(site, piece);
    out.length = start;
  }
  out.piece(piece);
}

/** One line of JSON. */
export function encodeJson(entry: Entry, out: Bytes): void {
  const head = headFor(entry.level, entry.log);
  writeTime(out, entry.time);
  out.piece(head.piece as Piece);
  writeMessage(out, entry.msg);
  if (entry.site) writeSite(out, entry.site);
  if (entry.thread) out.ascii(`,"thread":${entry.thread}`);
  writeMembers(out, entry.fields, head, "line");
  out.piece(LINE_END);
}
