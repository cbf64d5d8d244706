// The sink behind `toRingFile`: the ring whenever it can be had. Until then it refuses entries, and tries again.

import { atExit } from "../../process/exit.js";
import { isDeleted, watchForDeletion } from "../file/deletion.js";
import type { Hold } from "../file/holds.js";
import { realPathOf } from "../file/path.js";
import { Refusal, Retry, reasonOf } from "../file/retry.js";
import type { Sink } from "../line-writer.js";
import { claim, PATIENT } from "./claim.js";
import { hasWholeRing, RingFile, readRing, shapeRing } from "./ring-file.js";

/** An output that writes to the sink. */
export interface User {
  report(error: Error): void;
}

/** The sinks that have users. A reload opens the new output before it closes the old, so outputs share them. */
const inUse = new Set<RingSink>();

export class RingSink implements Sink {
  midLine = false;
  readonly #path: string;
  #size: number;
  /** The latest comes last, and hears of failures. */
  readonly #users = new Set<User>();
  #hold: Hold | undefined;
  #file: RingFile | undefined;
  /** Cancel the exit hook and the timers that go with the hold, and with the file. */
  #unwatchHold: (() => void) | undefined;
  #unwatchFile: (() => void) | undefined;
  /** Why the ring is not as it should be. It stays the same until it is, so that it is reported once. */
  #failure: Error | undefined;
  readonly #retry = new Retry(() => this.#tryToOpen());

  /** The sink of that path, with one more user. Throws a refusal only if it `isSetUp`. */
  static join(path: string, size: number, user: User, isSetUp: boolean): RingSink {
    const real = realPathOf(path);
    const sink = [...inUse].find((other) => realPathOf(other.#path) === real) ?? new RingSink(path, size);
    if (sink.#file && !sink.#file.isAt(path)) sink.#lose();
    sink.#users.add(user);
    try {
      if (!sink.#file) sink.#tryToOpen(isSetUp);
    } catch (refusal) {
      sink.leave(user);
      throw refusal;
    }
    inUse.add(sink);
    return sink;
  }

  private constructor(path: string, size: number) {
    this.#path = path;
    this.#size = size;
  }

  leave(user: User): void {
    this.#users.delete(user);
    if (this.#users.size > 0) return;
    inUse.delete(this);
    this.#retry.stop();
    this.#letGo();
  }

  resize(size: number): void {
    if (size === this.#size) return;
    this.#size = size;
    this.#failure = undefined;
    this.#tryToOpen();
  }

  /** One entry at a time. */
  prepare(): number {
    if (!this.#file) this.#retry.tryIfDue();
    if (!this.#file) throw this.#failure;
    return 0;
  }

  write(bytes: Uint8Array, offset: number, length: number): number {
    (this.#file as RingFile).append(bytes, offset, length);
    return length;
  }

  /** Whether the ring is now open, and has its size. */
  #tryToOpen(isSetUp = false): boolean {
    const hadFile = this.#file !== undefined;
    try {
      this.#open(isSetUp ? PATIENT : 1);
      this.#failure = undefined;
      this.#retry.stop();
      return true;
    } catch (cause) {
      if (!this.#file) this.#letGo();
      if (isSetUp && cause instanceof Refusal) throw cause.cause ?? cause;
      this.#retry.start();
      if (!this.#failure || hadFile !== (this.#file !== undefined)) this.#blame(cause);
      return false;
    }
  }

  #blame(cause: unknown): void {
    const state = this.#file
      ? `keeps its size of ${this.#file.size} bytes until it can be changed`
      : "cannot be opened yet, so its entries are dropped until it can";
    this.#failure = new Error(`${this.#path} ${state}: ${reasonOf(cause)}`, { cause });
    // Without a file, the first entry that is dropped reports it.
    if (this.#file) this.#report(this.#failure);
  }

  /** A ring that cannot be given its size, as on a full disk, is opened as it is before this throws. */
  #open(tries: number): void {
    if (this.#file?.size === this.#size) return;
    // First, so that a wrong file is refused whatever else is in the way.
    readRing(this.#path, () => {});
    const path = realPathOf(this.#path);
    this.#hold ??= this.#claim(path, tries);
    try {
      shapeRing(path, this.#size, () => this.#closeFile());
    } finally {
      if (!this.#file && hasWholeRing(path)) this.#openFile(path);
    }
  }

  #claim(path: string, tries: number): Hold {
    const hold = claim(path, tries);
    // Entries from later exit handlers still go in.
    const cancelExit = atExit(() => hold.release());
    // Another writer may have taken this one for dead.
    const unwatch = watchForDeletion(hold.fd, () => this.#lose());
    this.#unwatchHold = () => {
      cancelExit();
      unwatch();
    };
    return hold;
  }

  #openFile(path: string): void {
    this.#file = new RingFile(path);
    this.#unwatchFile = watchForDeletion(this.#file.fd, () => this.#lose());
  }

  /** After the file or the hold has been deleted. The next entry claims the ring anew. */
  #lose(): void {
    const isGone = this.#file !== undefined && isDeleted(this.#file.fd);
    this.#letGo();
    this.#retry.stop();
    this.#failure = undefined;
    if (isGone)
      this.#report(new Error(`${this.#path} was deleted while in use. The next entry makes it anew.`));
  }

  #closeFile(): void {
    this.#unwatchFile?.();
    this.#file?.close();
    this.#file = undefined;
  }

  #letGo(): void {
    this.#closeFile();
    this.#unwatchHold?.();
    this.#hold?.release();
    this.#hold = undefined;
  }

  #report(error: Error): void {
    [...this.#users].at(-1)?.report(error);
  }
}
