// The one-line form: `warn,db.*=debug,-db.pool;category=flow;file=app.log;roll=10MB;format={time} {msg}`.
import { describe, suggest } from "../log/options.js";
import { splitList } from "../rules/braces.js";
import { Problem } from "./problem.js";
import { findLevel } from "./readers.js";
import type { Config, RuleConfig } from "./types.js";

const OPTIONS = ["category", "keyword", "file", "roll", "format"];

export interface StringContext {
  readonly levels: ReadonlyMap<string, number>;
  /** Goes before the names of the parts, to keep them apart from all others. */
  readonly prefix: string;
  /** Whether the console should take all logs if no file is named. */
  readonly needsOutput: boolean;
}

function refuse(message: string): never {
  throw new Problem([], message);
}

function toRule(item: string, levels: StringContext["levels"]): RuleConfig {
  const [, logs = item, level] = /^((?:[^\\]|\\.)*)=([^=]*)$/s.exec(item) ?? [];
  if (item.startsWith("-")) {
    if (level !== undefined) refuse(`${describe(item)} both disables logs and gives them a level.`);
    return { logs: item.slice(1), enabled: false };
  }
  if (level?.trim() === "") refuse(`${describe(item)} has no level after the =.`);
  if (level !== undefined) return { logs, enabled: true, level };
  return findLevel(levels, item) ? { logs: "*", level: item } : { logs, enabled: true, level: "trace" };
}

function parseOptions(parts: string[]): Map<string, string> {
  const options = new Map<string, string>();
  for (const [index, part] of parts.entries()) {
    if (part.trim() === "") continue;
    const [, word, value = ""] = /^([^=]*)=(.*)$/s.exec(part) ?? [];
    if (word === undefined)
      refuse(`${describe(part)} is not key=value. Logs go before the first ";", with commas between.`);
    const key = word.trim().toLowerCase();
    if (!OPTIONS.includes(key)) refuse(`Unknown option ${describe(word.trim())}. ${suggest(key, OPTIONS)}`);
    if (options.has(key)) refuse(`The option "${key}" is given twice.`);
    if (value.trim() === "") refuse(`The option "${key}" has no value.`);
    options.set(key, key === "format" ? [value, ...parts.slice(index + 1)].join(";") : value);
    if (key === "format") break;
  }
  return options;
}

/** The configuration that a string stands for. */
export function parseString(source: string, { levels, prefix, needsOutput }: StringContext): Config {
  const parts = source.split(";");
  // With no logs to name, the first ";" may be left out.
  const [, key = "", value = ""] = /^\s*(\w+)\s*=([^,]*)/.exec(parts[0] as string) ?? [];
  const startsWithOption = OPTIONS.includes(key.toLowerCase()) && !findLevel(levels, value.trim());
  const rules = splitList(startsWithOption ? "" : (parts.shift() as string)).map((item) =>
    toRule(item, levels),
  );
  const options = parseOptions(parts);
  const [path, roll, format] = ["file", "roll", "format"].map((name) => options.get(name));
  if (roll !== undefined && path === undefined) refuse('The option "roll" needs a "file".');

  const appenders: Config["appenders"] = {};
  const filters: Config["filters"] = {};
  if (path !== undefined)
    appenders[`${prefix}file`] = { type: "file", path, format, rotate: roll && { size: roll } };
  else if (needsOutput) appenders[`${prefix}console`] = { type: "console", format };
  for (const field of ["category", "keyword"]) {
    if (options.has(field))
      filters[prefix + field] = { type: "byField", key: field, values: options.get(field) };
  }
  const connect = Object.keys({ ...appenders, ...filters });
  return { appenders, filters, rules: connect.length > 0 ? [...rules, { logs: "*", connect }] : rules };
}
