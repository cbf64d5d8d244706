// `time=… level=info logger=a.b msg="hi there" user.id=7`, always on one line.

import type { Fields } from "../../contract/entry.js";
import { errorFields } from "../../values/errors.js";
import { freeKey, isMethod, read } from "../../values/fields.js";
import { isObject, kindOf } from "../../values/kinds.js";
import { cut } from "../../values/limits.js";
import { objectText } from "../../values/scalars.js";
import { type Bytes, toPiece } from "../bytes/bytes.js";
import { LINE_ESCAPES, writeEscaped } from "../bytes/strings.js";
import type { Encode } from "../fit.js";
import { jsonOf } from "../json/value.js";
import { shorten } from "../names.js";
import type { OwnNames } from "../own-names.js";
import { levelAs, takenBy } from "../own-names.js";
import { createEpochTime, createIsoTime } from "../time.js";
import { BARE, safeEntry, writeInline } from "./fields.js";

/** A key cannot be quoted, so what would end it becomes `_`. */
const logfmtKey = (key: string): string =>
  BARE.test(key)
    ? key
    : cut(key, 1024).replace(/[\s"=\\\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069]/gu, "_") || "_";

/** The members of a snapshot's value, if it is one that is written under dotted keys. */
function membersOf(value: unknown): Fields | undefined {
  if (!isObject(value)) return undefined;
  const kind = kindOf(value);
  const members = kind === "Error" ? errorFields(value) : kind === "Object" ? (value as Fields) : undefined;
  return members && Object.keys(members).length > 0 ? members : undefined;
}

function writePair(out: Bytes, key: string, value: unknown): void {
  out.byte(0x20);
  writeEscaped(out, key, LINE_ESCAPES);
  out.byte(0x3d);
  writeInline(out, isObject(value) ? (objectText(value, kindOf(value)) ?? jsonOf(value)) : value);
}

/** Makes a function that gives each key of one line its name. A renamed key leaves the other `fields` theirs. */
function namer(taken: string[], fields: Fields): (key: string) => string {
  const used = new Set(taken);
  const isTaken = (name: string): boolean => used.has(name) || Object.hasOwn(fields, name);
  return (key) => {
    const name = used.has(key) ? freeKey(used, key, isTaken) : key;
    used.add(name);
    return name;
  };
}

function writeFields(out: Bytes, fields: Fields, prefix: string, nameOf: (key: string) => string): void {
  for (const name of Object.keys(fields)) {
    const value = read(fields, name);
    if (out.isFull) return;
    if (value === undefined || isMethod(name, value)) continue;
    const key = prefix + logfmtKey(name);
    const members = membersOf(value);
    if (members) writeFields(out, members, `${key}.`, nameOf);
    else writePair(out, nameOf(key), value);
  }
}

export function compileLogfmt(names: OwnNames): Encode {
  const { keys } = names;
  const taken = takenBy(names);
  const timeKey = toPiece(` ${keys.time}=`);
  const writeTime = names.time === "iso" ? createIsoTime("", "Z") : createEpochTime("");
  return (entry, out) => {
    const { time, level, severity, log, msg, fields, thread, site } = safeEntry(entry);
    const start = out.length;
    if (keys.time !== null) {
      out.piece(timeKey);
      writeTime(out, time);
    }
    if (keys.level !== null)
      writePair(out, keys.level, levelAs(names.level, { level: shorten(level), severity }));
    if (keys.logger !== null) writePair(out, keys.logger, shorten(log));
    if (keys.msg !== null) writePair(out, keys.msg, msg);
    if (keys.site !== null && site) writePair(out, keys.site, `${site.file}:${site.line}:${site.column}`);
    if (keys.thread !== null && thread) writePair(out, keys.thread, thread);
    writeFields(out, fields, "", namer(taken, fields));
    if (out.length > start) out.array.copyWithin(start, start + 1, out.length--);
    out.byte(0x0a);
  };
}
