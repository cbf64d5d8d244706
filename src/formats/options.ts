// What users give as `format`, and the checks on it.

import type { Size } from "../checks/options.js";
import { checkInteger, checkOptions, checkSize, expect, fail } from "../checks/options.js";
import { findName } from "../checks/spelling.js";
import { describe, suggest } from "../checks/wording.js";
import type { Entry } from "../contract/entry.js";
import { isRecord } from "../values/kinds.js";
import { MAX_ENTRY_BYTES } from "../values/limits.js";
import type { OwnNames } from "./own-names.js";
import { DEFAULT_NAMES, PARTS } from "./own-names.js";
import { BARE } from "./text/fields.js";

export const FORMAT_NAMES = [
  "json",
  "text",
  "pretty",
  "pino",
  "ecs",
  "gcp",
  "datadog",
  "lambda",
  "logfmt",
  "journald",
  "auto",
] as const;

type FormatName = (typeof FORMAT_NAMES)[number] | (string & {});

/** A format with options. */
export interface FormatOptions {
  /** A format's name, or a template. */
  name: FormatName;
  /** The most that an entry takes, with its newline: from 256 bytes to 1 MiB. The largest values are cut first. */
  maxBytes?: Size | undefined;
  /** For `json` and `logfmt`: new names for the entry's own keys. `null` leaves one out. */
  keys?: { [Key in keyof OwnNames["keys"]]?: string | null | undefined } | undefined;
  /** For `json` and `logfmt`. `"iso"` by default. */
  time?: OwnNames["time"] | undefined;
  /** For `json` and `logfmt`. `"name"` by default. */
  level?: OwnNames["level"] | undefined;
}

/** How an entry is written: by name, by a template such as `"{time} {level} {msg}"`, by either with options, or by a function. */
export type Format = FormatName | FormatOptions | ((entry: Entry) => string);

export interface FormatSettings {
  readonly name: string;
  readonly maxBytes: number | undefined;
  readonly names: OwnNames;
}

const LEAST_BYTES = 256;

function checkKeys(name: string, given: FormatOptions["keys"]): OwnNames["keys"] {
  const keys = { ...DEFAULT_NAMES.keys };
  for (const [part, key] of Object.entries(checkOptions("the keys of a format", given, PARTS))) {
    if (key === undefined) continue;
    const what = `The key for ${part}`;
    expect(
      key === null || (typeof key === "string" && /^.{1,64}$/.test(key)),
      what,
      "a name of up to 64 characters, or null",
      key,
    );
    if (name === "logfmt")
      expect(key === null || BARE.test(key), what, 'free of spaces, quotes and "="', key);
    keys[part as keyof typeof keys] = key;
  }
  const twice = Object.values(keys).find((key, index, all) => key !== null && all.indexOf(key) < index);
  return twice ? fail(`The keys of a format give two parts the name ${describe(twice)}.`) : keys;
}

export function checkFormat(format: Exclude<Format, (entry: Entry) => string>): FormatSettings {
  expect(
    typeof format === "string" || isRecord(format),
    "A format",
    "a name, a template, { name, … } or a function",
    format,
  );
  const known = ["name", "maxBytes", "keys", "time", "level"] as const;
  const { name, maxBytes, ...own } = checkOptions(
    "a format",
    typeof format === "string" ? { name: format } : (format as FormatOptions),
    known,
  );
  expect(typeof name === "string", "The name of a format", 'a name such as "json", or a template', name);
  if (!name.includes("{") && !FORMAT_NAMES.includes(name as never)) {
    fail(
      `No format named ${describe(name)}. ${suggest(name, FORMAT_NAMES)} A template has placeholders, as in "{level} {msg}".`,
    );
  }
  const [misplaced] = Object.entries(own).find(([, value]) => value !== undefined) ?? [];
  if (misplaced && name !== "json" && name !== "logfmt")
    fail(`The option "${misplaced}" is for the formats json and logfmt, not ${describe(name)}.`);
  const { time = "iso", level = "name" } = own;
  expect(time === "iso" || time === "epoch", "The time of a format", '"iso" or "epoch"', time);
  expect(
    ["name", "upper", "number"].includes(level),
    "The level of a format",
    '"name", "upper" or "number"',
    level,
  );
  const what = "The maxBytes of a format";
  return {
    name,
    maxBytes:
      maxBytes === undefined
        ? undefined
        : checkInteger(what, checkSize(what, maxBytes), LEAST_BYTES, MAX_ENTRY_BYTES),
    names: { keys: checkKeys(name, own.keys), time, level },
  };
}

/** The name of a format in any letter case, or else the text as it is, which is then a template. */
export const findFormat = (text: string): string => findName(FORMAT_NAMES, text.trim()) ?? text;
