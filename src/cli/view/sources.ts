// The inputs that `view` and `top` are given, as one run of entries and other lines.

import { resolve } from "node:path";
import { EntryReader } from "../../reading/reader.js";
import { warnOfBuffers } from "../recover.js";
import { UsageError } from "../usage.js";
import type { Input } from "./input.js";
import { openInputs } from "./inputs.js";
import { itemsOf } from "./items.js";
import { type Item, mergeByTime } from "./merge.js";

export type Source = Input & { readonly reader: EntryReader };

interface SourceOptions {
  readonly follow?: boolean;
  readonly revives?: boolean;
  /** Gives each entry its `bytes`. */
  readonly measures?: boolean;
}

/** Without names, standard input. */
export function openSources(
  names: string[],
  { follow = false, revives = false, measures }: SourceOptions,
): Source[] {
  if (names.length === 0 && process.stdin.isTTY) throw new UsageError("Name a file, or pipe lines in.");
  if (follow && names.length > 1 && names.includes("-"))
    throw new UsageError("--follow takes files or standard input, not both.");
  warnOfBuffers(names);
  return openInputs(names.length > 0 ? names : ["-"], follow).map((input) => ({
    ...input,
    reader: new EntryReader(revives, resolve(input.name), measures),
  }));
}

/** All that the sources have now, by time and in batches. */
export const readSources = (sources: Source[]): AsyncGenerator<Item[]> =>
  mergeByTime(sources.map((source) => itemsOf(source, source.reader)));
