// The list in a configuration string: `warn,db.*=debug,-db.pool`.

import { checkThreshold, expect, fail, failPattern } from "../checks/options.js";
import { findThreshold } from "../checks/spelling.js";
import { describe } from "../checks/wording.js";
import { splitList } from "../rules/braces.js";
import { matches, type Pattern, parsePatterns } from "../rules/pattern.js";
import type { CoreManager } from "./types.js";

/** What one item says of some logs. */
export interface ListItem {
  readonly logs: string;
  readonly enabled?: boolean | undefined;
  readonly level?: string | undefined;
}

/** The keys of the options that may follow the list. */
export const FIELD_OPTIONS = ["category", "keyword"];
export const STRING_OPTIONS = [...FIELD_OPTIONS, "file", "roll", "format"];

export function parseItem(levels: ReadonlyMap<string, number>, item: string): ListItem {
  const [logs = "", word, ...rest] = item.split(/(?<!\\)=/).map((part) => part.trim());
  if (rest.length > 0) fail(`${describe(item)} has more than one =.`);
  if (word === "") fail(`${describe(item)} has no level after the =.`);
  if (/(?<!\\)[\s"']/.test(logs.replace(/^-\s*/, "")))
    fail(`${describe(item)} has a space or a quote in it. Put commas between logs.`);
  if (/^none$/i.test(item)) fail(`${describe(item)} is not a level. To turn all logs off, write off.`);
  if (word && STRING_OPTIONS.includes(logs) && !findThreshold(levels, word))
    fail(`Put a ";" before the option ${describe(item)}.`);
  const bareLevel = findThreshold(levels, item);
  if (bareLevel) return { logs: "*", level: bareLevel };
  if (!item.startsWith("-"))
    return { logs, enabled: true, level: word ? (findThreshold(levels, word) ?? word) : "trace" };
  if (word) fail(`${describe(item)} both disables logs and gives them a level.`);
  return { logs: item.slice(1).trim(), enabled: false };
}

export function applyItem(manager: CoreManager, { logs, enabled, level }: ListItem): void {
  const selection = manager.manipulateLogs(logs);
  if (enabled !== undefined) selection[enabled ? "enable" : "disable"]();
  if (level !== undefined) selection.setLevel(level);
}

/** Such a list may come from outside the process, which must not be kept busy by it. */
const MAX_PATTERNS = 1000;

export interface ParsedItem extends ListItem {
  readonly patterns: readonly Pattern[];
}

export const isAbout = ({ patterns }: ParsedItem, log: string): boolean =>
  patterns.some((pattern) => matches(pattern, log));

/** A list without options, with the patterns of each item. */
export function parseList(levels: ReadonlyMap<string, number>, text: unknown): ParsedItem[] {
  expect(
    typeof text === "string" && text.trim(),
    "A list of logs",
    'text such as "db.*=debug,-db.pool"',
    text,
  );
  if (text.includes(";"))
    fail(`${describe(text)} has options after a ";". Only logs and their levels can be given here.`);
  let count = 0;
  return splitList(text).map((written) => {
    const item = parseItem(levels, written);
    const patterns = parsePatterns(item.logs, failPattern);
    if (item.level !== undefined) checkThreshold(levels, item.level);
    count += patterns.length;
    if (count > MAX_PATTERNS) failPattern(`A list has at most ${MAX_PATTERNS} patterns.`);
    return { ...item, patterns };
  });
}
