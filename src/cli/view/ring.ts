// A ring file as an input.

import { closeSync, openSync, readFileSync, readSync } from "node:fs";
import type { Frame } from "../../appenders/ring/format.js";
import { parseRing, RING_MAGIC } from "../../appenders/ring/format.js";
import { countEntries } from "../../log/note.js";
import { attempt } from "../../values/thrown.js";
import { complain } from "../print.js";
import type { Input } from "./input.js";
import type { Line } from "./lines.js";

/** A quick writer can go round a small ring while it is being read. */
const TRIES = 50;
const BATCH = 1000;

export function isRing(path: string): boolean {
  const fd = attempt(() => openSync(path, "r"));
  if (fd === undefined) return false;
  const start = Buffer.alloc(RING_MAGIC.length);
  attempt(() => readSync(fd, start));
  closeSync(fd);
  return start.toString("latin1") === RING_MAGIC;
}

/** Where the latest run of frames without a gap starts. */
const lastGap = (frames: Frame[]): number =>
  frames.findLastIndex(
    ({ number }, index) => index > 0 && number !== (frames[index - 1] as Frame).number + 1,
  );

/** The frames of a ring, and what is wrong with it. A gap that moves is a writer's, and one that stays is damage. */
function readFrames(path: string): [frames: Frame[], problem?: string] {
  let content = readFileSync(path);
  for (let tries = 1; ; tries++) {
    const { frames, size } = parseRing(content);
    if (content.length < size) return [frames, "the file is cut short, so entries may be missing"];
    const gap = lastGap(frames);
    if (gap < 0) return [frames];
    if (tries === TRIES) return [frames.slice(gap)];
    const before = content;
    content = readFileSync(path);
    if (content.equals(before)) return [frames, "the file is damaged, and some entries are missing"];
  }
}

export function ringInput(name: string, follows: boolean): Input {
  let next: number | undefined;
  async function* read(): AsyncGenerator<Line[]> {
    const [all, problem] = readFrames(name);
    if (problem && next === undefined) complain("warning", `${name}: ${problem}.`);
    // A ring that was made anew counts from the start.
    const from = next !== undefined && (all.at(-1)?.number ?? next) + 1 >= next ? next : -Infinity;
    const frames = all.filter(({ number }) => number >= from);
    const missed = (frames[0]?.number ?? from) - from;
    if (missed > 0 && missed < Infinity)
      complain("warning", `${name}: ${countEntries(missed)} went by between two looks.`);
    next = (all.at(-1)?.number ?? (next ?? 0) - 1) + 1;
    for (let at = 0; at < frames.length; at += BATCH)
      yield frames
        .slice(at, at + BATCH)
        .flatMap(({ entry }) => entry.toString().replace(/\n$/, "").split("\n"));
  }
  return { name, follows, read };
}
