import { resolve } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { EntryReader } from "../../reading/reader.js";
import { complain } from "../print.js";
import { warnOfBuffers } from "../recover.js";
import { parseOptions, UsageError } from "../usage.js";
import { DISPLAY_OPTIONS, openDisplay } from "./display.js";
import { openInputs } from "./inputs.js";
import { itemsOf } from "./items.js";
import { type Item, isEntry, mergeByTime } from "./merge.js";

const POLL_MS = 100;

const OPTIONS = {
  ...DISPLAY_OPTIONS,
  since: { type: "string" },
  until: { type: "string" },
  follow: { type: "boolean", short: "f" },
} as const;

/** `patchlog view [files…]` */
export async function view(args: string[]): Promise<void> {
  const { values, positionals } = parseOptions(args, OPTIONS);
  const { follow = false } = values;
  const { screen, isWanted, revives } = openDisplay(values);
  if (positionals.length === 0 && process.stdin.isTTY) throw new UsageError("Name a file, or pipe lines in.");

  if (follow && positionals.length > 1 && positionals.includes("-")) {
    throw new UsageError("--follow takes files or standard input, not both.");
  }

  let [sawEntry, sawOther, sawNoBreak] = [false, false, false];
  const show = (item: Item): void => {
    if (isEntry(item)) {
      sawEntry = true;
      if (isWanted(item)) screen.entry(item);
    } else {
      sawOther = true;
      sawNoBreak ||= typeof item === "string" && /^\S+\u00a0/.test(item);
      screen.line(item);
    }
  };

  warnOfBuffers(positionals);
  let inputs = openInputs(positionals.length > 0 ? positionals : ["-"], follow).map((input) => ({
    ...input,
    reader: new EntryReader(revives, resolve(input.name)),
  }));
  while (inputs.length > 0) {
    for await (const items of mergeByTime(inputs.map((input) => itemsOf(input, input.reader)))) {
      for (const item of items) show(item);
      screen.flush();
    }
    inputs = inputs.filter((input) => input.follows);
    if (inputs.length > 0) await delay(POLL_MS);
  }
  screen.endLine();
  screen.flush();
  if (sawNoBreak)
    complain("warning", "Some lines have no-break spaces, as from a web page, and were not read as entries.");
  if (sawOther && !sawEntry && (values.logs || values.level || values.since || values.until || values.where))
    complain(
      "warning",
      "No line was an entry in a known format, so none was filtered. Templates and pretty cannot be read back.",
    );
}
