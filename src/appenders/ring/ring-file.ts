// A ring that is open for writing.

import { closeSync, constants, fchmodSync, fstatSync, mkdirSync, openSync, renameSync } from "node:fs";
import { dirname } from "node:path";
import { viewOf } from "../../formats/bytes/bytes.js";
import { attempt, codeOf } from "../../values/thrown.js";
import { writeAt, writeZeros } from "../file/blocks.js";
import { mapFile } from "../file/mapping.js";
import { inodeAt } from "../file/open-file.js";
import { Refusal, reasonOf } from "../file/retry.js";
import { copyStretch, draftRing } from "./draft.js";
import { frameSize, RING_HEADER, writeFrame } from "./format.js";
import { RingReader } from "./reader.js";

/** What keeps a file from opening for a while, though its path is right. */
const PASSING = new Set<unknown>(["ENOSPC", "EDQUOT", "EMFILE", "ENFILE", "EBUSY"]);

function openPath(path: string): number {
  try {
    mkdirSync(dirname(path), { recursive: true });
    return openSync(path, constants.O_RDWR | constants.O_CREAT, 0o600);
  } catch (cause) {
    throw PASSING.has(codeOf(cause)) ? cause : new Refusal(reasonOf(cause), { cause });
  }
}

/** Gives `use` the ring at the path, or nothing for an empty file, which is made if need be. Refuses any other file. */
export function readRing<T>(path: string, use: (ring: RingReader | undefined) => T): T {
  const fd = openPath(path);
  try {
    const stats = fstatSync(fd, { bigint: true });
    if (!stats.isFile()) throw new Refusal("it is no regular file");
    return use(stats.size > 0 ? new RingReader(fd) : undefined);
  } finally {
    closeSync(fd);
  }
}

const isWhole = (ring: RingReader | undefined): ring is RingReader =>
  ring !== undefined && ring.size === ring.length;

export const hasWholeRing = (path: string): boolean => readRing(path, isWhole);

/** Leaves a whole ring of that size at the path, or throws and leaves what was there. `close` is called before it is replaced. */
export function shapeRing(path: string, size: number, close: () => void): void {
  const draft = readRing(path, (old) =>
    isWhole(old) && old.size === size ? undefined : draftRing(path, size, old),
  );
  if (!draft) return;
  try {
    // Windows does not rename over an open file.
    close();
    renameSync(draft.path, path);
  } finally {
    draft.release();
  }
}

export class RingFile {
  readonly fd: number;
  readonly size: number;
  readonly #mapped: DataView | undefined;
  #at: number;
  #number: number;
  /** The line writer's buffer, and a view of it. */
  #source: [Uint8Array, DataView] | undefined;

  /** Opens a whole ring, to go on after its latest frame. */
  constructor(path: string) {
    this.fd = openSync(path, constants.O_RDWR);
    try {
      const { mode, blocks } = fstatSync(this.fd);
      if ((mode & 0o777) !== 0o600) fchmodSync(this.fd, 0o600);
      const ring = new RingReader(this.fd);
      this.size = ring.length;
      // A copy of the file may have holes.
      if (blocks * 512 < this.size) copyStretch(ring, 0, this.size, this.fd, 0);
      const latest = ring.runs().at(-1);
      this.#at = latest?.end ?? RING_HEADER;
      this.#number = latest ? latest.last + 1 : 0;
      const mapped = mapFile(path, this.fd, this.size);
      this.#mapped = mapped && viewOf(mapped);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  isAt(path: string): boolean {
    return attempt(() => inodeAt(path)) === fstatSync(this.fd, { bigint: true }).ino;
  }

  /** Stores one entry. */
  append(bytes: Uint8Array, offset: number, length: number): void {
    if (this.#source?.[0] !== bytes) this.#source = [bytes, viewOf(bytes)];
    const size = frameSize(length);
    if (this.#at + size > this.size) this.#goRound(size);
    if (this.#mapped) {
      writeFrame(this.#mapped, this.#at, this.#number, this.#source[1], offset, length);
    } else {
      const frame = Buffer.allocUnsafe(size);
      writeFrame(viewOf(frame), 0, this.#number, this.#source[1], offset, length);
      writeAt(this.fd, frame, this.#at);
    }
    this.#at += size;
    this.#number++;
  }

  close(): void {
    attempt(() => closeSync(this.fd));
  }

  #goRound(size: number): void {
    // Entries are cut for the size that was asked for, which the file may not have yet.
    if (RING_HEADER + size > this.size)
      throw new Error(`an entry is larger than the ring's ${this.size} bytes`);
    // What is left there is older than all the rest, and would leave a gap.
    writeZeros(this.fd, this.#at, this.size);
    this.#at = RING_HEADER;
  }
}
