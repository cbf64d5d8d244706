import { setTimeout as delay } from "node:timers/promises";
import { isTerminal } from "../../appenders/standard-streams.js";
import { encoderFor } from "../../formats/format.js";
import { wantsColour } from "../../formats/pretty/palette.js";
import { messageOf } from "../../values/thrown.js";
import { complain } from "../print.js";
import { fromArguments, parseOptions, UsageError } from "../usage.js";
import { type Input, openInputs } from "./inputs.js";
import { type Item, isEntry, mergeByTime } from "./merge.js";
import { parseEntry } from "./record.js";
import { Screen } from "./screen.js";
import { parseFilters } from "./selection.js";

const POLL_MS = 100;

const OPTIONS = {
  format: { type: "string" },
  logs: { type: "string", multiple: true },
  level: { type: "string" },
  since: { type: "string" },
  follow: { type: "boolean", short: "f" },
} as const;

/** An input that fails is reported, and the others go on. */
async function* itemsOf(input: Input, revive: boolean): AsyncGenerator<Item[]> {
  try {
    for await (const lines of input.read()) {
      yield lines.map((line) => (typeof line === "string" && parseEntry(line, revive)) || line);
    }
  } catch (error) {
    process.exitCode = 1;
    complain("patchlog", `${input.name}: ${messageOf(error)}`);
  }
}

/** `patchlog view [files…]` */
export async function view(args: string[]): Promise<void> {
  const { values, positionals } = parseOptions(args, OPTIONS);
  const { format = "pretty", follow = false } = values;
  const encoder = fromArguments(() =>
    encoderFor(format, () => wantsColour(process.env, () => isTerminal("stdout"))),
  );
  const isWanted = fromArguments(() => parseFilters(values));
  if (positionals.length === 0 && process.stdin.isTTY) throw new UsageError("Name a file, or pipe lines in.");

  if (follow && positionals.length > 1 && positionals.includes("-")) {
    throw new UsageError("--follow takes files or standard input, not both.");
  }

  const screen = new Screen(encoder);
  let [sawEntry, sawOther] = [false, false];
  const show = (item: Item): void => {
    if (isEntry(item)) {
      sawEntry = true;
      if (isWanted(item)) screen.entry(item);
    } else {
      sawOther = true;
      screen.line(item);
    }
  };

  let inputs = openInputs(positionals.length > 0 ? positionals : ["-"], follow);
  while (inputs.length > 0) {
    for await (const items of mergeByTime(inputs.map((input) => itemsOf(input, format !== "json")))) {
      for (const item of items) show(item);
      screen.flush();
    }
    inputs = inputs.filter((input) => input.follows);
    if (inputs.length > 0) await delay(POLL_MS);
  }
  screen.endLine();
  screen.flush();
  if (sawOther && !sawEntry && (values.logs || values.level || values.since))
    complain("warning", 'No line was a JSON entry, so none was filtered. Write the log with format: "json".');
}
