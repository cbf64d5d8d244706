import type { Entry, Fields, Site } from "../log/types.js";
import { freeKey, isMethod, read, TRUNCATED } from "../log/values.js";
import { type Bytes, type Piece, toPiece } from "./bytes.js";
import { enclose, writeCutMarker, writeJson, writeKey } from "./json-value.js";
import { memoizeHead } from "./memo.js";
import { JSON_ESCAPES, quote, writeEscaped } from "./strings.js";
import { createIsoTime } from "./time.js";

/** The keys of a JSON line that are not fields. */
const isReserved = (key: string): boolean =>
  key === "time" ||
  key === "level" ||
  key === "logger" ||
  key === "msg" ||
  key === "site" ||
  key === "thread";

/** Names come from logs, but a modifier can put anything in their place. */
export const shorten = (name: string): string =>
  name.length > 1024 ? name.slice(0, 1024) + TRUNCATED : name;

const writeTime = createIsoTime('{"time":"');

const head = memoizeHead((level, log) =>
  toPiece(`Z","level":${quote(shorten(level))},"logger":${quote(shorten(log))},"msg":"`),
);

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
  const { fields } = entry;
  writeTime(out, entry.time);
  out.piece(head(entry.level, entry.log));
  writeEscaped(out, entry.msg, JSON_ESCAPES);
  out.byte(0x22);
  if (entry.site) writeSite(out, entry.site);
  if (entry.thread) {
    writeKey(out, "thread");
    out.number(entry.thread);
  }
  writeMembers(out, fields, true);
  out.ascii("}\n");
}

/** Writes each field with a comma in front. With `inLine`, those that clash with a line's own keys are renamed. */
function writeMembers(out: Bytes, fields: Fields, inLine: boolean): void {
  let marked = false;
  for (const key of Object.keys(fields)) {
    const value = read(fields, key);
    if (value === undefined || isMethod(key, value)) continue;
    if (!out.beginField() || !writeKey(out, inLine && isReserved(key) ? freeKey(fields, key) : key)) {
      if (!marked) writeCutMarker(out);
      break;
    }
    marked ||= key === TRUNCATED;
    writeJson(out, value);
  }
}

/** The fields of an entry as an object of their own. */
export function writeFields(out: Bytes, fields: Fields): void {
  const start = out.length;
  writeMembers(out, fields, false);
  enclose(out, start, 0x7b, 0x7d);
}
