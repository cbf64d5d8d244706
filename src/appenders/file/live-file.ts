// The sink behind `toFile`: whichever file is at the path now.

import { fchmodSync, fdatasyncSync, fstatSync } from "node:fs";
import { atExit, idleInterval } from "../../process/exit.js";
import { attempt, codeOf } from "../../values/thrown.js";
import type { Sink } from "../line-writer.js";
import { watchBacklog } from "../node-streams.js";
import { descriptorNamed } from "../standard-streams.js";
import { inodeAt, OpenFile } from "./open-file.js";

/** How long the path is trusted to lead to the open file. A `stat` for every write would halve the speed. */
const CHECK_MS = 250;
/** How often a writer with a policy looks at the path while nothing is logged. */
const IDLE_CHECK_MS = 1000;

/** Decides when the file at the path is replaced by a new one. */
export interface Policy {
  /** Whether `size` more bytes can be written at `now` without a fresh look at the file. */
  allows(size: number, now: number): boolean;
  /** How many bytes that holds for. */
  readonly room: number;
  wrote(size: number): void;
  /** Announces that `file` is about to be written to. */
  claim(file: OpenFile): void;
  /** Takes that back. */
  release(file: OpenFile): void;
  /** Keeps the claim alive. False if it has lapsed. */
  renew(now: number): boolean;
  /** Looks at the file, and moves it aside if it is due. True if the path must be opened anew. */
  review(file: OpenFile, size: number, now: number): boolean;
}

export interface Position {
  readonly inode: bigint;
  readonly size: number;
}

export interface LiveFileOptions {
  /** The permissions of the file. Without them, a new one gets the default, or those of the one before. */
  readonly mode: number | undefined;
  readonly fsync: boolean;
  readonly policy?: Policy | undefined;
  /** Hears of failures that cost no entry at that moment. */
  report(error: unknown): void;
}

export class LiveFile implements Sink {
  midLine = false;
  readonly isBusy: Sink["isBusy"];
  /** The process's own descriptor that the path names, as `/dev/stdout` does. */
  readonly named: number | undefined;
  readonly #path: string;
  readonly #options: LiveFileOptions;
  readonly #policy: Policy | undefined;
  #file: OpenFile | undefined;
  /** The permissions of the last file, which the next one takes over. */
  #mode: number | undefined;
  #checkedAt = -Infinity;
  #unsynced = false;
  /** Whether a failure to reopen has been reported. */
  #stuck = false;
  /** Cancels the timer and the exit hook that go with a claim. */
  #unwatch: (() => void) | undefined;

  /** Opens the file, or throws. */
  constructor(path: string, options: LiveFileOptions) {
    this.named = descriptorNamed(path);
    this.isBusy = watchBacklog(this.named);
    this.#path = path;
    this.#options = options;
    this.#policy = options.policy;
    this.reopen();
    if (options.mode !== undefined) this.#restrict(options.mode);
    this.commit();
  }

  prepare(size: number, time = 0): number {
    const policy = this.#policy;
    if (!policy && this.#file && time >= this.#checkedAt && time - this.#checkedAt < CHECK_MS)
      return this.#file.room;
    const now = Date.now();
    const age = now - this.#checkedAt;
    if (!this.#file || age >= CHECK_MS || age < 0 || (policy && !policy.allows(size, now)))
      this.#check(size, now);
    return policy ? policy.room : (this.#file as OpenFile).room;
  }

  write(bytes: Uint8Array, offset: number, length: number): number {
    try {
      const written = (this.#file as OpenFile).write(bytes, offset, length);
      this.#policy?.wrote(written);
      this.#unsynced = true;
      return written;
    } catch (error) {
      // The cure for a full disk may be a new file, so look at the path before the next try.
      this.#checkedAt = -Infinity;
      throw error;
    }
  }

  /** The permissions of the file, or nothing for a device or a pipe. */
  get mode(): number | undefined {
    return this.#mode;
  }

  /** Which file the next write goes to, and how large that is. */
  position(): Position {
    const { fd, inode } = this.#file as OpenFile;
    return { inode, size: fstatSync(fd).size };
  }

  commit(): void {
    this.#sync();
    if (this.#policy && this.#file && !this.#unwatch) this.#watch(this.#policy);
  }

  /** Opens the path anew. If that fails it throws, and the file that was open stays in use. */
  reopen(): void {
    const file = this.#open();
    this.close();
    this.#file = file;
    this.#mode = file.regular ? file.mode : this.#mode;
    this.#checkedAt = -Infinity;
    this.#stuck = false;
    this.midLine = file.endsMidLine(this.#path);
  }

  /** Looks at the end of the file, after something else in this thread has appended to it. */
  noticeEnd(): void {
    if (this.#file && !this.#hasMoved()) this.midLine = this.#file.endsMidLine(this.#path);
    else this.#checkedAt = -Infinity;
  }

  close(): void {
    const file = this.#file;
    this.#unwatch?.();
    this.#unwatch = undefined;
    if (!file) return;
    this.#sync();
    this.#file = undefined;
    file.close();
    this.#policy?.release(file);
  }

  /** A file that was there already must not stay more open than was asked for. */
  #restrict(mode: number): void {
    const file = this.#file as OpenFile;
    try {
      if (file.regular && file.mode !== mode) fchmodSync(file.fd, mode);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** A claim holds up other writers, so it ends when the file moves and at exit. The next entry reopens. */
  #watch(policy: Policy): void {
    const stop = idleInterval(() => {
      if (this.#hasMoved() || !policy.renew(Date.now())) this.close();
    }, IDLE_CHECK_MS);
    let cancelExit: (() => void) | undefined;
    this.#unwatch = () => {
      stop();
      cancelExit?.();
    };
    cancelExit = atExit(() => this.close());
  }

  /** Whether the path no longer leads to the open file. A deleted one is closed, as nobody can read it. */
  #hasMoved(): boolean {
    const file = this.#file;
    if (!file) return true;
    if (!file.regular || attempt(() => inodeAt(this.#path)) === file.inode) return false;
    const stats = attempt(() => fstatSync(file.fd));
    if (stats?.nlink) return true;
    this.close();
    // Deleting a file sets only its ctime, and writing sets both times.
    if (stats && stats.size > 0 && stats.mtimeMs >= stats.ctimeMs) {
      const window = `Entries of up to ${CHECK_MS} ms after that may have gone with it.`;
      this.#options.report(new Error(`${this.#path} was deleted while in use. ${window}`));
    }
    return true;
  }

  #sync(): void {
    if (!this.#options.fsync || !this.#unsynced || !this.#file?.regular) return;
    this.#unsynced = false;
    try {
      fdatasyncSync(this.#file.fd);
    } catch (error) {
      this.#options.report(error);
    }
  }

  #check(size: number, now: number): void {
    if (this.#hasMoved()) this.#reopenOrStay();
    // Other writers may fill a new file at once, so this can take more than one round.
    for (let round = 0; round < 3 && this.#policy?.review(this.#file as OpenFile, size, now); round++) {
      this.#reopenOrStay();
    }
    this.#checkedAt = now;
  }

  /** A file that was renamed is a better place for entries than none. */
  #reopenOrStay(): void {
    try {
      this.reopen();
    } catch (error) {
      if (!this.#file) throw error;
      if (!this.#stuck) this.#options.report(error);
      this.#stuck = true;
    }
  }

  /** Opens the file, claims it, and confirms that it was not moved aside in between. */
  #open(): OpenFile {
    for (;;) {
      const file = this.#openSparingly();
      try {
        this.#policy?.claim(file);
        if (!this.#policy || inodeAt(this.#path) === file.inode) return file;
      } catch (error) {
        file.close();
        this.#policy?.release(file);
        throw error;
      }
      file.close();
      this.#policy.release(file);
    }
  }

  /** With no descriptor to spare, gives up the old one for the new. */
  #openSparingly(): OpenFile {
    const open = (): OpenFile => new OpenFile(this.#path, this.#options.mode ?? this.#mode);
    try {
      return open();
    } catch (error) {
      if (codeOf(error) !== "EMFILE" || !this.#file || this.#policy) throw error;
      this.close();
      return open();
    }
  }
}
