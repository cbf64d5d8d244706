// The one-line form: `warn,db.*=debug,-db.pool;category=flow;file=app.log;roll=10MB;format={time} {msg}`.
// It does not go through the object form, so that a browser bundle can have `PATCHLOG` without all of that.

import { fail } from "../checks/options.js";
import { findLevel } from "../checks/spelling.js";
import { describe, suggest } from "../checks/wording.js";
import type { Output } from "../contract/parts.js";
import { findFormat } from "../formats/options.js";
import { applyItem, FIELD_OPTIONS, parseItem, STRING_OPTIONS } from "../manager/log-list.js";
import type { StringSettings } from "../manager/platform.js";
import type { ConfigRank } from "../manager/rank-builder.js";
import { byField } from "../modifiers/filters.js";
import { splitList } from "../rules/braces.js";

/** Makes the output of a string: a file if there is a path, else the console. */
export type OpenOutput = (options: {
  path?: string;
  roll?: string;
  format?: string;
  directory: string;
}) => Output;

function parseOptions(parts: string[]): Record<string, string | undefined> {
  const options: Record<string, string> = {};
  for (const [index, part] of parts.entries()) {
    if (part.trim() === "") continue;
    const [, word, value = ""] = /^([^=]*)=(.*)$/s.exec(part) ?? [];
    if (word === undefined)
      fail(`${describe(part)} is not key=value. Logs go before the first ";", with commas between.`);
    const key = word.trim().toLowerCase();
    if (!STRING_OPTIONS.includes(key))
      fail(`Unknown option ${describe(word.trim())}. ${suggest(key, STRING_OPTIONS)}`);
    if (options[key]) fail(`The option "${key}" is given twice.`);
    if (value.trim() === "") fail(`The option "${key}" has no value.`);
    options[key] = key === "format" ? findFormat([value, ...parts.slice(index + 1)].join(";")) : value.trim();
    if (key === "format") break;
  }
  if (options.roll && !options.file) fail('The option "roll" needs a "file".');
  return options;
}

/** Fills a rank from a string. The output comes last, so a mistake anywhere opens nothing. */
export function installString(
  writer: ConfigRank,
  text: string,
  settings: StringSettings,
  open: OpenOutput,
): void {
  const { prefix, needsOutput, directory } = settings;
  const parts = text.split(";");
  // With no logs to name, the first ";" may be left out.
  const [, key = "", value = ""] = /^\s*(\w+)\s*=([^,]*)/.exec(parts[0] as string) ?? [];
  const startsWithOption =
    STRING_OPTIONS.includes(key.toLowerCase()) && !findLevel(writer.levels, value.trim());
  const items = splitList(startsWithOption ? "" : (parts.shift() as string));
  const options = parseOptions(parts);
  const { file: path, roll, format } = options;
  const fields = FIELD_OPTIONS.filter((field) => options[field]);
  const output = path ? "file" : needsOutput && "console";

  writer.clear((_, name) => [...fields, output].some((declared) => name === prefix + declared));
  for (const item of items) applyItem(writer.manager, parseItem(writer.levels, item));
  for (const field of fields) {
    writer.define("filter", prefix + field, [options[field]], () => byField(field, options[field] as string));
    writer.manager.filter(prefix + field).connect("*");
  }
  if (!output) return;
  writer.define("appender", prefix + output, [path, roll, format, directory], () =>
    open({ path, roll, format, directory }),
  );
  writer.manager.appender(prefix + output).connect("*");
}
