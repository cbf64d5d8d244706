import { setTimeout as delay } from "node:timers/promises";
import { complain } from "../print.js";
import { parseOptions } from "../usage.js";
import { DISPLAY_OPTIONS, openDisplay } from "./display.js";
import { parseLast } from "./last.js";
import { type Item, isEntry } from "./merge.js";
import { isFiltering, lineTestOf, RANGE_OPTIONS, warnOfFuture } from "./selection.js";
import { openSources, readSources } from "./sources.js";

const POLL_MS = 100;
/** A pipe has no end to go by. What it held at the start is over when it is quiet so long, or brings a new entry. */
const QUIET_MS = 500;

const OPTIONS = { ...DISPLAY_OPTIONS, ...RANGE_OPTIONS, follow: { type: "boolean", short: "f" } } as const;

/** `patchlog view [files…]` */
export async function view(args: string[]): Promise<void> {
  const { values, positionals } = parseOptions(args, OPTIONS);
  const { follow = false } = values;
  const { screen, isWanted, revives } = openDisplay(values);
  const isLineWanted = lineTestOf(values);
  let last = parseLast(values.last);
  let sources = openSources(positionals, { follow, revives });

  const show = (item: Item): void => (isEntry(item) ? screen.entry(item) : screen.line(item));
  const showLast = (): void => {
    for (const item of last?.items() ?? []) show(item);
    last = undefined;
    screen.flush();
  };
  const followsPipe = follow && sources.some(({ mayPause }) => mayPause);
  let quiet: NodeJS.Timeout | undefined;

  let [sawEntry, sawOther, sawNoBreak] = [false, false, false];
  const take = (item: Item): void => {
    if (isEntry(item)) {
      sawEntry = true;
      if (last && followsPipe && !(item.time <= performance.timeOrigin)) showLast();
      if (!isWanted(item)) return;
    } else {
      sawOther = true;
      sawNoBreak ||= typeof item === "string" && /^\S+\u00a0/.test(item);
      if (!isLineWanted(item)) return;
    }
    if (last) last.add(item);
    else show(item);
  };

  while (sources.length > 0) {
    for await (const items of readSources(sources)) {
      for (const item of items) take(item);
      screen.flush();
      if (last && followsPipe) quiet = quiet?.refresh() ?? setTimeout(showLast, QUIET_MS).unref();
    }
    showLast();
    sources = sources.filter(({ follows }) => follows);
    if (sources.length > 0) await delay(POLL_MS);
  }
  screen.endLine();
  screen.flush();
  if (sawNoBreak)
    complain("warning", "Some lines have no-break spaces, as from a web page, and were not read as entries.");
  if (sawOther && !sawEntry && isFiltering(values))
    complain(
      "warning",
      "No line was an entry in a known format, so none was filtered. Templates and pretty cannot be read back.",
    );
  if (!follow) warnOfFuture(values);
}
