// The one-line form: `warn,db.*=debug,-db.pool;category=flow;file=app.log;roll=10MB;format={time} {msg}`.
// It does not go through the object form, so that a browser bundle can have `PATCHLOG` without all of that.

import { fail } from "../checks/options.js";
import { findLevel } from "../checks/spelling.js";
import { describe, suggest } from "../checks/wording.js";
import type { Output } from "../contract/parts.js";
import { findFormat } from "../formats/options.js";
import { byField } from "../modifiers/filters.js";
import { splitList } from "../rules/braces.js";
import type { ConfigLayer } from "./layer.js";
import { applyItem, FIELD_OPTIONS, parseItem, STRING_OPTIONS } from "./log-list.js";

/** Makes the output of a string: a file if there is a path, else the console. */
export type OpenOutput = (options: {
  path?: string;
  roll?: string;
  format?: string;
  directory: string;
}) => Output;

export interface StringSettings {
  /** Goes before the names of the parts, to keep them apart from all others. */
  readonly prefix: string;
  /** Whether the console should take all logs if no file is named. */
  readonly needsOutput: boolean;
  readonly directory: string;
  readonly open: OpenOutput;
}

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

/** Fills a layer from a string. The output comes last, so a mistake anywhere opens nothing. */
export function installString(layer: ConfigLayer, text: string, settings: StringSettings): void {
  const { prefix, needsOutput, directory, open } = settings;
  const parts = text.split(";");
  // With no logs to name, the first ";" may be left out.
  const [, key = "", value = ""] = /^\s*(\w+)\s*=([^,]*)/.exec(parts[0] as string) ?? [];
  const startsWithOption =
    STRING_OPTIONS.includes(key.toLowerCase()) && !findLevel(layer.levels, value.trim());
  const items = splitList(startsWithOption ? "" : (parts.shift() as string));
  const options = parseOptions(parts);
  const { file: path, roll, format } = options;
  const fields = FIELD_OPTIONS.filter((field) => options[field]);
  const output = path ? "file" : needsOutput && "console";

  layer.clear((_, name) => [...fields, output].some((declared) => name === prefix + declared));
  for (const item of items) applyItem(layer.manager, parseItem(layer.levels, item));
  for (const field of fields) {
    layer.define("filter", prefix + field, [options[field]], () => byField(field, options[field] as string));
    layer.manager.filter(prefix + field).connect("*");
  }
  if (!output) return;
  layer.define("appender", prefix + output, [path, roll, format, directory], () =>
    open({ path, roll, format, directory }),
  );
  layer.manager.appender(prefix + output).connect("*");
}
