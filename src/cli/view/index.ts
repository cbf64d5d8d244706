import { createReadStream, statSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { isTerminal } from "../../appenders/console.js";
import { Bytes } from "../../formats/bytes/bytes.js";
import { LINE_ESCAPES, writeEscaped } from "../../formats/bytes/strings.js";
import { encoderFor } from "../../formats/format.js";
import { wantsColour } from "../../formats/pretty/palette.js";
import { attempt, messageOf } from "../../values/thrown.js";
import { complain, print } from "../print.js";
import { fromArguments, parseOptions, UsageError } from "../usage.js";
import { Follower } from "./follow.js";
import { linesOf } from "./lines.js";
import { type Item, mergeByTime } from "./merge.js";
import { parseEntry } from "./record.js";
import { parseFilters } from "./selection.js";

const POLL_MS = 100;

const OPTIONS = {
  format: { type: "string" },
  logs: { type: "string", multiple: true },
  level: { type: "string" },
  since: { type: "string" },
  follow: { type: "boolean", short: "f" },
} as const;

/** An input, and whether it is read again and again. */
interface Input {
  readonly name: string;
  readonly follows: boolean;
  read(): AsyncIterable<string[]>;
}

/**
 * Gives a file's first line, and opens it again only when the merge has come that far. So of a long run of
 * archives, one or two are open at a time.
 */
async function* whenDue(path: string): AsyncGenerator<string[]> {
  const stream = createReadStream(path, { highWaterMark: 4096 });
  let first: string | undefined;
  try {
    for await ([first] of linesOf(stream)) if (first !== undefined) break;
  } finally {
    stream.destroy();
  }
  if (first === undefined) return;
  yield [first];
  let skip = 1;
  for await (const lines of linesOf(createReadStream(path))) {
    yield lines.slice(skip);
    if (lines.length > 0) skip = 0;
  }
}

function openInput(name: string, follow: boolean): Input {
  if (name === "-") return { name: "standard input", follows: false, read: () => linesOf(process.stdin) };
  const isFile = attempt(() => statSync(name))?.isFile();
  if (follow && isFile && !name.endsWith(".gz")) {
    const follower = new Follower(name);
    return { name, follows: true, read: () => follower.read() };
  }
  return { name, follows: false, read: () => (isFile ? whenDue(name) : linesOf(createReadStream(name))) };
}

/** A shell lists `app.log` before its archives, but among entries of one millisecond its own are the latest. */
function archivesFirst(names: string[]): string[] {
  const isLive = (name: string): boolean =>
    names.some((other) => other.startsWith(name) && /^[.-]\d/.test(other.slice(name.length)));
  const live = names.filter(isLive);
  return [...names.filter((name) => !live.includes(name)), ...live];
}

/** An input that fails is reported, and the others go on. */
async function* itemsOf(input: Input, revive: boolean): AsyncGenerator<Item[]> {
  try {
    for await (const lines of input.read()) {
      yield lines.map((line) => parseEntry(line, revive) ?? line.replace(/\r$/, ""));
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

  const out = new Bytes();
  let [sawEntry, sawOther] = [false, false];
  const show = (item: Item): void => {
    if (typeof item !== "string") {
      sawEntry = true;
      if (isWanted(item)) encoder.encode(item, out);
      return;
    }
    sawOther = true;
    out.limit = Infinity;
    writeEscaped(out, item, LINE_ESCAPES);
    out.byte(0x0a);
  };

  let inputs = (positionals.length > 0 ? archivesFirst(positionals) : ["-"]).map((name) =>
    openInput(name, follow),
  );
  while (inputs.length > 0) {
    for await (const items of mergeByTime(inputs.map((input) => itemsOf(input, format !== "json")))) {
      for (const item of items) show(item);
      print(out.array.subarray(0, out.length));
      out.clear();
    }
    inputs = inputs.filter((input) => input.follows);
    if (inputs.length > 0) await delay(POLL_MS);
  }
  if (sawOther && !sawEntry && (values.logs || values.level || values.since))
    complain("warning", 'No line was a JSON entry, so none was filtered. Write the log with format: "json".');
}
