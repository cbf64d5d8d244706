// `patchlog top`: what makes the volume, and what a rule would save.

import { FD, isTerminal, surfaceOf } from "../../appenders/standard-streams.js";
import { expect, LONGEST_TIMER } from "../../checks/options.js";
import { jsonOf } from "../../formats/json/value.js";
import { textOf } from "../../formats/lookup.js";
import { COLOURS, NO_COLOURS } from "../../formats/pretty/palette.js";
import type { ReadEntry } from "../../reading/record.js";
import { parsePid } from "../attach/client.js";
import { complain, print } from "../print.js";
import { fromArguments, parseDuration, parseOptions, UsageError } from "../usage.js";
import { DISPLAY_OPTIONS } from "../view/display.js";
import { parseLast } from "../view/last.js";
import { type Item, isEntry } from "../view/merge.js";
import {
  isFiltering,
  lineTestOf,
  parseFilters,
  RANGE_OPTIONS,
  valueIn,
  warnOfFuture,
} from "../view/selection.js";
import { sizeText } from "./figures.js";
import { readFiles } from "./files.js";
import { readProcesses } from "./live.js";
import { drawTable } from "./table.js";
import { count, Tally } from "./tally.js";
import { Trial } from "./trial.js";

const OPTIONS = {
  ...DISPLAY_OPTIONS,
  ...RANGE_OPTIONS,
  by: { type: "string" },
  try: { type: "string", multiple: true },
  pid: { type: "string" },
  for: { type: "string" },
} as const;

/** Makes the function that tells which row an entry belongs to. */
function namerFor(by: string): (entry: ReadEntry) => string | undefined {
  if (by === "log" || by === "logger") return ({ log }) => log;
  if (by === "msg" || by === "level") return (entry) => entry[by];
  return (entry) => {
    const value = valueIn(entry, by);
    return value === undefined ? undefined : textOf(value);
  };
}

function report(tally: Tally, format: string, by: string, trial: Trial | undefined): void {
  const rows = tally.rows();
  if (rows.length === 0) {
    complain("warning", "There were no entries to count.");
  } else if (format === "json") {
    for (const { keptEntries, keptBytes, ...row } of rows)
      print(`${jsonOf(trial ? { ...row, keptEntries, keptBytes } : row)}\n`);
  } else {
    const columns = isTerminal(FD.stdout) ? process.stdout.columns || 80 : undefined;
    const palette = surfaceOf(FD.stdout).wantsColour() ? COLOURS : NO_COLOURS;
    print(drawTable(rows, { heading: by, trial: trial?.list, columns, palette }));
  }
  if (rows.length === 1 && rows[0] === tally.unnamed) complain("warning", `No entry has the field ${by}.`);
  if (rows.length === 1 && rows[0] === tally.otherLines)
    complain("warning", "No line was an entry in a known format.");
  for (const { logs } of rows.length > 0 ? (trial?.idle ?? []) : [])
    complain("warning", `${logs} of --try matches none of these logs.`);
  if (tally.merged.entries > 0)
    complain(
      "warning",
      `There were too many rows to keep, so rare ones are in ${tally.merged.name}. Any other may lack up to ${sizeText(tally.doubt)}.`,
    );
}

export async function top(args: string[]): Promise<void> {
  const { values, positionals } = parseOptions(args, OPTIONS);
  const { format = "pretty", by = "log" } = values;
  const [pid, last] = [parsePid(values.pid), parseLast(values.last)];
  const isLive = pid !== undefined || values.for !== undefined;
  const ms = parseDuration(values.for ?? "10s") ?? 0;
  if (isLive && positionals.length > 0)
    throw new UsageError("top takes files, or --pid and --for, but not both.");
  const { isWanted, trial } = fromArguments(() => {
    expect(format === "pretty" || format === "json", "The --format of top", "pretty or json", format);
    expect(by.trim(), "--by", "log, msg, level or a field", by);
    expect(ms >= 1 && ms <= LONGEST_TIMER, "--for", "a time such as 10s", values.for);
    return { isWanted: parseFilters(values), trial: values.try && new Trial(values.try.join(",")) };
  });
  const isLineWanted = isFiltering(values) ? () => false : lineTestOf(values);

  const [tally, nameOf] = [new Tally(), namerFor(by.trim())];
  const add = (item: Item): void => {
    if (isEntry(item))
      count(tally.rowFor(nameOf(item)), (item as ReadEntry).bytes ?? 0, trial?.keeps(item) ?? true);
    else if (typeof item === "string") count(tally.otherLines, Buffer.byteLength(item) + 1, true);
    else count(tally.otherLines, Buffer.byteLength(item.text) + Number(item.last), true, Number(item.last));
  };
  const take = (item: Item): void => {
    if (!(isEntry(item) ? isWanted(item) : isLineWanted(item))) return;
    if (last) last.add(item);
    else add(item);
  };
  await (isLive ? readProcesses(pid, ms, values.level, take) : readFiles(positionals, take));
  for (const item of last?.items() ?? []) add(item);
  report(tally, format, by, trial);
  warnOfFuture(values);
}
