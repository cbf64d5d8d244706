// One line of another logger as the parts of an entry.

import type { Fields } from "../contract/entry.js";
import type { Hub } from "../contract/hub.js";
import { parseJson } from "../reading/json.js";
import type { ReadEntry } from "../reading/record.js";
import { gatherError } from "../reading/winston.js";
import { reviveErrors } from "../values/error-text.js";
import { freeKey, put } from "../values/fields.js";
import { isRecord } from "../values/kinds.js";
import { attempt } from "../values/thrown.js";
import { colouredWord, jsonWithoutColours, withoutColours } from "./colours.js";
import { levelOfNumber, levelOfWord } from "./foreign-levels.js";

export interface Line {
  readonly time: number;
  /** Missing if the line names no level that is known. */
  readonly level: string | undefined;
  readonly msg: string;
  readonly fields: Fields;
}

/** The names that a pino logger has for its numbers. */
export type Labels = ReadonlyMap<number, string>;

/** winston's `simple` and `cli` formats: the level, the message, and perhaps the fields as JSON. */
const SIMPLE = /^([a-z][\w-]{0,31}):[ \t]+/;
/** Words for levels that start other programs' lines too, as in git's `fatal: …`, and that winston does not have. */
const NOT_WINSTONS = /^(trace|fatal|default)$/;
/** How many places in a line are tried for the start of its fields. */
const MAX_TRIES = 8;

function fromJson(hub: Hub, entry: ReadEntry, labels: Labels): Line {
  const { time, msg, fields, record = {} } = entry;
  // A platform's line has its level under another key, and perhaps a field `level`.
  const given = "level" in fields ? entry.level : (record.level ?? entry.level);
  const number = /^\d+(\.\d+)?$/.test(String(given)) ? Number(given) : undefined;
  const word = number === undefined ? String(given) : labels.get(number);
  const level =
    (word === undefined ? undefined : levelOfWord(hub, word)) ??
    (number === undefined ? undefined : levelOfNumber(hub, number));
  if (level === undefined) put(fields, freeKey(fields, "level"), given);
  if (entry.log !== "-") put(fields, freeKey(fields, "name"), entry.log);
  return { time, level, msg, fields };
}

function splitFields(text: string): [msg: string, fields: Fields] {
  let at = text.endsWith("}") ? text.indexOf(' {"') : -1;
  for (let tries = 0; at >= 0 && tries < MAX_TRIES; tries++) {
    const json = jsonWithoutColours(text.slice(at + 1));
    // A long number would lose digits, so it stays in the text.
    const fields: unknown = /[:,[]-?\d{16}/.test(json) ? undefined : attempt(() => JSON.parse(json));
    if (isRecord(fields)) return [text.slice(0, at), fields];
    at = text.indexOf(' {"', at + 1);
  }
  return [text, {}];
}

function fromText(hub: Hub, line: string, text: string): Line {
  const [head = "", word] = SIMPLE.exec(text) ?? [];
  const level = word && !NOT_WINSTONS.test(word) ? levelOfWord(hub, word) : undefined;
  if (level === undefined) {
    const coloured = colouredWord(line);
    return { time: Date.now(), level: coloured && levelOfWord(hub, coloured), msg: text, fields: {} };
  }
  const [msg, fields] = splitFields(text.slice(head.length));
  gatherError(fields, msg);
  return { time: Date.now(), level, msg, fields };
}

/** Nothing for a blank line. */
export function readLine(hub: Hub, line: string, labels: Labels): Line | undefined {
  const text = withoutColours(line.endsWith("\r") ? line.slice(0, -1) : line);
  if (!text.trim()) return undefined;
  const entry = parseJson(jsonWithoutColours(text));
  const read = entry ? fromJson(hub, entry, labels) : fromText(hub, line, text);
  reviveErrors(read.fields);
  return read;
}
