// The names on the command line, as inputs that stay right while the files rotate.

import { createReadStream, openSync, statSync } from "node:fs";
import { liveFileOf } from "../../appenders/file/archives.js";
import { attempt } from "../../values/thrown.js";
import { awaitLive, canonical, type LiveFile, openArchive } from "./archives.js";
import { Follower } from "./follow.js";
import type { Input } from "./input.js";
import { type Line, linesOf } from "./lines.js";
import { isRing, ringInput } from "./ring.js";

/** So many files are opened at the start, and are then safe from being renamed or deleted. */
const MAX_HELD = 24;

const once = (name: string, read: Input["read"]): Input => ({ name, follows: false, read });

const piped = (name: string, read: Input["read"]): Input => ({ ...once(name, read), mayPause: true });

const linesAt = (fd: number): AsyncIterable<Line[]> => linesOf(createReadStream("", { fd }));

/**
 * Gives a file's first line, and opens it again only when the merge has come that far. So of a long run of
 * archives, one or two are open at a time.
 */
async function* whenDue(open: () => number): AsyncGenerator<Line[]> {
  const stream = createReadStream("", { fd: open(), highWaterMark: 4096 });
  let first: Line | undefined;
  try {
    for await ([first] of linesOf(stream)) if (first !== undefined) break;
  } finally {
    stream.destroy();
  }
  if (first === undefined) return;
  let skip = typeof first === "string" ? 1 : 0;
  if (skip) yield [first];
  for await (const lines of linesAt(open())) {
    yield lines.slice(skip);
    if (lines.length > 0) skip = 0;
  }
}

/** Opens the same file each time, or fails. Only the names of patchlog's archives are never given to another. */
function openerOf(name: string): () => number {
  if (liveFileOf(name)) return () => openArchive(name);
  const { ino } = statSync(name, { bigint: true });
  return () => {
    if (statSync(name, { bigint: true }).ino !== ino) throw new Error("it was replaced before it was read");
    return openSync(name, "r");
  };
}

/** For each live file, the newest of its archives that is named. All are canonical paths. */
type Newest = ReadonlyMap<string | undefined, string>;

function newestArchives(names: string[]): Newest {
  const paths = names.filter(liveFileOf).map(canonical).sort();
  return new Map(paths.map((path) => [liveFileOf(path), path]));
}

/** A shell lists `app.log` before its archives, but among entries of one millisecond its own are the latest. */
function archivesFirst(names: string[], newest: Newest): string[] {
  const stems = new Set(
    names.flatMap((name) => Array.from(name.matchAll(/[.-]\d/g), ({ index }) => name.slice(0, index))),
  );
  const live = new Set(names.filter((name) => stems.has(name) || newest.has(canonical(name))));
  return [...names.filter((name) => !live.has(name)), ...live];
}

/** A shell can list an archive in both of its forms. */
function withoutTwins(names: string[]): string[] {
  const seen = new Set<string>();
  return names.filter((name) => {
    if (!liveFileOf(name)) return true;
    const path = canonical(name);
    return !seen.has(path) && seen.add(path);
  });
}

class Opener {
  readonly #follow: boolean;
  readonly #newest: Newest;
  #held = 0;

  constructor(newest: Newest, follow: boolean) {
    this.#newest = newest;
    this.#follow = follow;
  }

  /** What a name stands for, oldest first. A failure comes when it is read, like any other. */
  open(name: string): Input[] {
    if (name === "-") return [piped("standard input", () => linesOf(process.stdin))];
    if (attempt(() => statSync(name))?.isFile() === false)
      return [piped(name, () => linesOf(createReadStream(name)))];
    if (isRing(name)) return [{ ...ringInput(name, this.#follow), isOwn: true }];
    try {
      const newest = this.#newest.get(canonical(name));
      if (newest === undefined) return [this.#file(name)];
      const live = awaitLive(name);
      const input = this.#live(name, live);
      return [...live.archives.filter((path) => path > newest).flatMap((path) => this.open(path)), input];
    } catch (error) {
      return [
        once(name, () => {
          throw error;
        }),
      ];
    }
  }

  #file(name: string): Input {
    if (this.#follow && !name.endsWith(".gz")) {
      // An archive may have been compressed by now.
      const live = liveFileOf(name)
        ? attempt(() => ({ fd: openSync(name, "r"), archives: [] }))
        : awaitLive(name);
      if (live) return this.#live(name, live);
    }
    if (this.#held++ >= MAX_HELD) {
      const open = openerOf(name);
      return once(name, () => whenDue(open));
    }
    const fd = liveFileOf(name)
      ? openArchive(name)
      : (attempt(() => openSync(name, "r")) ?? awaitLive(name).fd);
    return once(name, () => linesAt(fd));
  }

  #live(name: string, live: LiveFile): Input {
    if (!this.#follow) return once(name, () => linesAt(live.fd));
    const follower = new Follower(name, live);
    return { name, follows: true, read: () => follower.read() };
  }
}

/** The inputs, in the order that settles ties. A live file brings the archives made since those that are named. */
export function openInputs(names: string[], follow: boolean): Input[] {
  const newest = newestArchives(names);
  const opener = new Opener(newest, follow);
  // From the end, as live files are the first to change.
  return archivesFirst(withoutTwins(names), newest)
    .toReversed()
    .map((name) => opener.open(name))
    .reverse()
    .flat();
}
