// A ring file as an input.

import { closeSync, openSync, readSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { RING_MAGIC } from "../../appenders/ring/format.js";
import { RingReader, type Run } from "../../appenders/ring/reader.js";
import { countEntries } from "../../log/note.js";
import { attempt } from "../../values/thrown.js";
import { complain } from "../print.js";
import type { Input } from "./input.js";
import type { Line } from "./lines.js";

/** A quick writer can go round a small ring while it is being read. */
const TRIES = 50;
/** A large one is surveyed fewer times, but always twice. */
const MAX_REREAD_BYTES = 2 ** 30;
/** A ring up to this size is shown as it was at one moment, however slowly the lines are taken. */
const WINDOW_BYTES = 16 << 20;
const BATCH = 1000;

export function isRing(path: string): boolean {
  const fd = attempt(() => openSync(path, "r"));
  if (fd === undefined) return false;
  const start = Buffer.alloc(RING_MAGIC.length);
  attempt(() => readSync(fd, start));
  closeSync(fd);
  return start.toString("latin1") === RING_MAGIC;
}

/** Where the latest runs without a gap between them start. */
const lastGap = (runs: Run[]): number =>
  runs.findLastIndex(({ first }, index) => index > 0 && first !== (runs[index - 1] as Run).last + 1);

/** The runs of a ring, and what is wrong with it. A gap that moves is a writer's, and one that stays is damage. */
function survey(fd: number): { ring: RingReader; runs: Run[]; problem?: string } {
  let before: Run[] | undefined;
  for (let tries = 1; ; tries++) {
    const ring = new RingReader(fd, WINDOW_BYTES);
    const runs = ring.runs();
    if (ring.length < ring.size)
      return { ring, runs, problem: "the file is cut short, so entries may be missing" };
    const gap = lastGap(runs);
    if (gap < 0) return { ring, runs };
    if (isDeepStrictEqual(runs, before))
      return { ring, runs, problem: "the file is damaged, and some entries are missing" };
    if (tries === TRIES || tries * ring.length > MAX_REREAD_BYTES) return { ring, runs: runs.slice(gap) };
    before = runs;
  }
}

/** The lines of a run from the entry `from` on. Returns how many entries a writer has replaced since the survey. */
function* linesOf(ring: RingReader, { at, end, first, last }: Run, from: number): Generator<Line[], number> {
  const start = Math.max(first, from);
  let missed = last + 1 - start;
  let lines: Line[] = [];
  for (const frame of ring.frames(at, end)) {
    if (frame.number < start || frame.number > last) continue;
    missed--;
    for (const line of ring.entryOf(frame).toString().replace(/\n$/, "").split("\n")) lines.push(line);
    if (lines.length < BATCH) continue;
    yield lines;
    lines = [];
  }
  if (lines.length > 0) yield lines;
  return missed;
}

export function ringInput(name: string, follows: boolean): Input {
  let next: number | undefined;
  const warn = (problem: string): void => complain("warning", `${name}: ${problem}.`);

  function* look(fd: number): Generator<Line[]> {
    const { ring, runs: all, problem } = survey(fd);
    if (problem && next === undefined) warn(problem);
    const latest = all.at(-1)?.last;
    // A ring that was made anew counts from the start.
    const from = next !== undefined && (latest ?? next) + 1 >= next ? next : -Infinity;
    const runs = all.filter(({ last }) => last >= from);
    const missed = (runs[0]?.first ?? from) - from;
    if (missed > 0 && missed < Infinity) warn(`${countEntries(missed)} went by between two looks`);
    next = latest === undefined ? (next ?? 0) : latest + 1;
    let replaced = 0;
    for (const run of runs) replaced += yield* linesOf(ring, run, from);
    if (replaced > 0) warn(`the writer replaced ${countEntries(replaced)} while the file was being read`);
  }

  async function* read(): AsyncGenerator<Line[]> {
    const fd = openSync(name, "r");
    try {
      yield* look(fd);
    } finally {
      closeSync(fd);
    }
  }
  return { name, follows, read };
}
