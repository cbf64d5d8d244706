// The sink behind `toRingFile`.

import {
  closeSync,
  constants,
  fchmodSync,
  fstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
} from "node:fs";
import { dirname } from "node:path";
import { viewOf } from "../../formats/bytes/bytes.js";
import { atExit } from "../../process/exit.js";
import { writeAt } from "../file/buffer-file.js";
import { watchForDeletion } from "../file/deletion.js";
import { findHolds, Hold } from "../file/holds.js";
import { mapFile } from "../file/mapping.js";
import type { Sink } from "../line-writer.js";
import { emptyRing, type Frame, frameSize, parseRing, RING_HEADER, writeFrame } from "./format.js";

/** Announces this writer and then looks for others, so that of two at least one gives way. */
function claim(path: string): Hold {
  const hold = new Hold(path, "ring");
  const others = findHolds(path, "ring").filter((other) => other.path !== hold.path);
  for (const other of others) if (other.state === "dead") rmSync(other.path, { force: true });
  if (others.every(({ state }) => state === "dead")) return hold;
  hold.release();
  throw new Error(
    "another writer is using it, and a ring takes only one. Give each process its own path. Within one process, erase the old appender first",
  );
}

/** A ring of `size` bytes with the latest of `frames` that fit. */
function ringWith(size: number, frames: Frame[]): Buffer {
  const content = emptyRing(size);
  let first = frames.length;
  for (let room = size - RING_HEADER; first > 0; first--) {
    room -= frameSize((frames[first - 1] as Frame).entry.length);
    if (room < 0) break;
  }
  let at = RING_HEADER;
  for (const { number, entry } of frames.slice(first)) {
    writeFrame(viewOf(content), at, number, viewOf(entry), 0, entry.length);
    at += frameSize(entry.length);
  }
  return content;
}

/** Leaves a whole ring of that size at the path, with all its blocks written, and gives its latest frame. */
function prepareFile(path: string, fd: number, size: number): Frame | undefined {
  const old = readFileSync(fd);
  const found = old.length > 0 ? parseRing(old) : undefined;
  if (found?.size === size && old.length === size) {
    // A copy of the file may have holes.
    if (fstatSync(fd).blocks * 512 < size) writeAt(fd, old, 0);
    return found.frames.at(-1);
  }
  const content = ringWith(size, found?.frames ?? []);
  // Beside it first, so that a full disk or a kill leaves the old one as it is.
  const draft = new Hold(path, "ring");
  try {
    writeAt(draft.fd, content, 0);
    renameSync(draft.path, path);
  } finally {
    draft.release();
  }
  return parseRing(content).frames.at(-1);
}

interface OpenRing {
  readonly hold: Hold;
  readonly fd: number;
  readonly mapped: DataView | undefined;
  cancelExit(): void;
  unwatch(): void;
}

export class RingFile implements Sink {
  midLine = false;
  readonly #path: string;
  readonly #size: number;
  readonly #report: (error: Error) => void;
  #open: OpenRing | undefined;
  #at = RING_HEADER;
  #number = 0;
  /** The line writer's buffer, and a view of it. */
  #source: [Uint8Array, DataView] | undefined;

  /** Opens the file, or throws. */
  constructor(path: string, size: number, report: (error: Error) => void) {
    this.#report = report;
    this.#path = path;
    this.#size = size;
    this.prepare();
  }

  /** One entry at a time. */
  prepare(): number {
    if (!this.#open) this.#reopen();
    return 0;
  }

  write(bytes: Uint8Array, offset: number, length: number): number {
    const { fd, mapped } = this.#open as OpenRing;
    if (this.#source?.[0] !== bytes) this.#source = [bytes, viewOf(bytes)];
    const size = frameSize(length);
    if (this.#at + size > this.#size) {
      // What is left there is older than all the rest, and would leave a gap.
      writeAt(fd, new Uint8Array(this.#size - this.#at), this.#at);
      this.#at = RING_HEADER;
    }
    if (mapped) {
      writeFrame(mapped, this.#at, this.#number, this.#source[1], offset, length);
    } else {
      const frame = Buffer.allocUnsafe(size);
      writeFrame(viewOf(frame), 0, this.#number, this.#source[1], offset, length);
      writeAt(fd, frame, this.#at);
    }
    this.#at += size;
    this.#number++;
    return length;
  }

  close(): void {
    const open = this.#open;
    this.#open = undefined;
    if (!open) return;
    open.cancelExit();
    open.unwatch();
    open.hold.release();
    closeSync(open.fd);
  }

  #reopen(): void {
    mkdirSync(dirname(this.#path), { recursive: true });
    const open = (): number => openSync(this.#path, constants.O_RDWR | constants.O_CREAT, 0o600);
    let fd = open();
    let hold: Hold | undefined;
    try {
      if (!fstatSync(fd).isFile()) throw new Error("it is no regular file");
      const path = realpathSync(this.#path);
      hold = claim(path);
      const latest = prepareFile(path, fd, this.#size);
      // It may have been replaced.
      const stale = fd;
      fd = open();
      closeSync(stale);
      fchmodSync(fd, 0o600);
      this.#at = latest ? latest.at + frameSize(latest.entry.length) : RING_HEADER;
      this.#number = latest ? latest.number + 1 : 0;
      const mapped = mapFile(path, fd, this.#size);
      // Entries from later exit handlers still go in.
      const cancelExit = atExit(() => hold?.release());
      const unwatch = watchForDeletion(fd, () => {
        this.close();
        this.#report(new Error(`${this.#path} was deleted while in use. The next entry makes it anew.`));
      });
      this.#open = { hold, fd, mapped: mapped && viewOf(mapped), cancelExit, unwatch };
    } catch (error) {
      hold?.release();
      closeSync(fd);
      throw error;
    }
  }
}
