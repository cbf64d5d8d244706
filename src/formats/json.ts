import type { Entry, Site } from "../log/types.js";
import { TRUNCATED } from "../log/values.js";
import { type Bytes, type Piece, toPiece } from "./bytes.js";
import { writeJson, writeKey, writeMembers } from "./json-value.js";
import { createKey } from "./keys.js";
import { memoizeHead } from "./memo.js";
import { writeMessage } from "./messages.js";
import { quote } from "./strings.js";
import { createIsoTime } from "./time.js";

/** Names come from logs, but a modifier can put anything in their place. */
export const shorten = (name: string): string =>
  name.length > 1024 ? name.slice(0, 1024) + TRUNCATED : name;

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
    out.beginField();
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
