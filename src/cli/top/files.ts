// Feeds `top` from files or standard input.

import { statSync } from "node:fs";
import { FD, isTerminal } from "../../appenders/standard-streams.js";
import { attempt } from "../../values/thrown.js";
import { printStatus } from "../print.js";
import { taken } from "../view/lines.js";
import type { Item } from "../view/merge.js";
import { openSources, readSources } from "../view/sources.js";
import { shareText, sizeText } from "./figures.js";

/** A shorter run shows no progress. */
const PROGRESS_MS = 250;

export async function readFiles(names: string[], take: (item: Item) => void): Promise<void> {
  const sources = openSources(names, { measures: true });
  const size = sources.reduce(
    (sum, { name }) => sum + Number(attempt(() => statSync(name, { bigint: true }).size) ?? 0),
    0,
  );
  let due = isTerminal(FD.stderr) ? performance.now() + PROGRESS_MS : Infinity;
  for await (const items of readSources(sources)) {
    for (const item of items) take(item);
    if (performance.now() < due) continue;
    due = performance.now() + PROGRESS_MS;
    const share = taken.bytes <= size ? ` of ${sizeText(size)} (${shareText(taken.bytes, size)})` : "";
    printStatus(`Read ${sizeText(taken.bytes)}${share}`);
  }
  printStatus("");
}
