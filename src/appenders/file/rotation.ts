// The rotation policy. Any number of writers can share a file with no leader; docs/architecture.md has the protocol.
import { fstatSync, renameSync } from "node:fs";
import { codeOf, messageOf } from "../../values/thrown.js";
import { sleep } from "../descriptor.js";
import { applyRetention, nextArchivePath } from "./archives.js";
import { Compressor } from "./compressor.js";
import type { Policy } from "./live-file.js";
import { Markers } from "./markers.js";
import { inodeAt, type OpenFile } from "./open-file.js";
import type { RotationSettings } from "./rotate-options.js";

const HOUR_MS = 3_600_000;
/** A writer looks at the file after each such part of the size, to see what others have added. */
const LOOKS_PER_FILE = 8;
/** How long a writer waits for another to finish renaming, and how long after a failure it tries again. */
const [LOCK_WAIT_MS, RETRY_MS] = [200, 1000];
/** File times come from a coarse clock, by which a file begun just after midnight may seem older. */
const MTIME_LAG_MS = 20;

/** The steps that can fail, as they are named in a report. */
const [ROTATE, COMPRESS, DELETE] = ["rotate", "compress the archives of", "delete old archives of"];
const MARK = "leave a mark for rotation beside";

/** When the local hour or day that holds `time` ends. */
function periodEnd(time: number, every: RotationSettings["every"]): number {
  const date = new Date(time);
  if (every === "day") return new Date(date.getFullYear(), date.getMonth(), date.getDate() + 1).getTime();
  // By elapsed time, as a clock change makes an hour's number repeat or skip.
  const intoHour = (time - date.getTimezoneOffset() * 60_000) % HOUR_MS;
  return every === "hour" ? time - intoHour + HOUR_MS : Infinity;
}

export class Rotation implements Policy {
  room = 0;
  readonly #path: string;
  readonly #settings: RotationSettings;
  readonly #report: (error: unknown) => void;
  readonly #markers: Markers;
  readonly #compressor: Compressor | undefined;
  readonly #claims = new Map<OpenFile, string>();
  /** A time in the period that the file's entries belong to. Unknown while it is empty. */
  #filledAt: number | undefined;
  #reviewedAt = 0;
  #nextReview = 0;
  #retryAt = 0;
  readonly #createdAt = Date.now();
  /** Nothing is deleted for an output that is never used, as one from a configuration that was refused. */
  #started = false;
  /** The steps that failed last time, so that a lasting failure is reported once. */
  readonly #failing = new Set<string>();

  constructor(path: string, settings: RotationSettings, report: (error: unknown) => void) {
    this.#path = path;
    this.#settings = settings;
    this.#report = report;
    this.#markers = new Markers(path);
    const compressed = (error: unknown): void => {
      this.#outcome(COMPRESS, error);
      this.#retain();
    };
    this.#compressor = settings.gzip ? new Compressor(path, this.#markers, compressed) : undefined;
  }

  /** Resolves when the compression that is under way has ended. */
  get busy(): Promise<void> | undefined {
    return this.#compressor?.running;
  }

  allows(size: number, now: number): boolean {
    return size <= this.room && now < this.#nextReview;
  }

  wrote(size: number): void {
    this.room -= size;
    this.#filledAt ??= this.#reviewedAt;
    this.#started = true;
  }

  claim(file: OpenFile): void {
    if (!file.regular) throw new Error("only a regular file can be rotated");
    this.#mark(file);
    this.#filledAt = undefined;
    this.room = 0;
  }

  /** A folder that takes no new file must not keep entries from a file that is open. */
  #mark(file: OpenFile): boolean {
    try {
      this.#claims.set(file, this.#markers.add(`open${file.inode}`));
      return this.#outcome(MARK, undefined);
    } catch (error) {
      return this.#outcome(MARK, error);
    }
  }

  release(file: OpenFile): void {
    const marker = this.#claims.get(file);
    if (!marker) return;
    this.#claims.delete(file);
    this.#markers.remove(marker);
    if (this.#started) this.#tidy();
  }

  renew(now: number): boolean {
    return this.#markers.renew(now);
  }

  /** Sees to the archives that earlier runs have left. */
  start(): void {
    if (!this.#started) this.#tidy();
    this.#started = true;
  }

  /** Deletes and compresses what is due. Deleting is not put off, as a short job may end before its next turn. */
  #tidy(): void {
    this.#retain();
    this.#compressor?.request();
  }

  review(file: OpenFile, size: number, now: number): boolean {
    this.#reviewedAt = now;
    if (!this.renew(now)) return true;
    if (!this.#claims.has(file) && this.#mark(file) && inodeAt(this.#path) !== file.inode) return true;
    const { size: limit, every } = this.#settings;
    const stats = fstatSync(file.fd);
    const lastWrite = Math.min(Math.floor(stats.mtimeMs) + MTIME_LAG_MS, now);
    this.#filledAt = stats.size === 0 ? undefined : Math.min(this.#filledAt ?? lastWrite, now);
    const end = periodEnd(this.#filledAt ?? now, every);
    const due = stats.size > 0 && (stats.size + size > limit || now >= end);
    if (due && (now >= this.#retryAt || now < this.#retryAt - RETRY_MS)) {
      if (this.#tryToRotate(file, every ? (this.#filledAt as number) : lastWrite)) return true;
      this.#retryAt = now + RETRY_MS;
    }
    this.room = Math.min(limit / LOOKS_PER_FILE, due ? Infinity : limit - stats.size);
    this.#nextReview = due ? this.#retryAt : end;
    // Without a mark, nothing keeps others from compressing the file, so each write looks at the path first.
    if (!this.#claims.has(file)) this.#nextReview = now;
    return false;
  }

  /** If it fails, the file just grows. */
  #tryToRotate(file: OpenFile, time: number): boolean {
    try {
      this.#rotate(file, time);
      return this.#outcome(ROTATE, undefined);
    } catch (error) {
      return this.#outcome(ROTATE, error);
    }
  }

  #rotate(file: OpenFile, time: number): void {
    const isLive = (): boolean => inodeAt(this.#path) === file.inode;
    // After one long wait, a writer that is stuck with the lock costs the others no more time.
    const deadline = performance.now() + (this.#failing.has(ROTATE) ? 0 : LOCK_WAIT_MS);
    while (isLive()) {
      const lock = this.#markers.tryLock("rename");
      if (lock) {
        try {
          if (isLive())
            renameSync(this.#path, nextArchivePath(this.#path, time, this.#settings.every === "hour"));
          return;
        } finally {
          this.#markers.remove(lock);
        }
      }
      if (performance.now() >= deadline) throw new Error("another writer is holding the lock");
      sleep(Math.random() * 2);
    }
  }

  #retain(): void {
    const { keep, gzip } = this.#settings;
    try {
      // What this run will soon compress has no size yet. What an earlier run left, or what failed, has its own.
      const pendingFrom = gzip && !this.#failing.has(COMPRESS) ? this.#createdAt - MTIME_LAG_MS : Infinity;
      if (keep) applyRetention(this.#path, this.#markers, keep, pendingFrom);
      this.#outcome(DELETE, undefined);
    } catch (error) {
      this.#outcome(DELETE, error);
    }
  }

  /** Notes how a step went, and returns whether it went well. A folder that is gone holds nothing to do. */
  #outcome(step: string, error: unknown): boolean {
    if (error === undefined || codeOf(error) === "ENOENT") {
      this.#failing.delete(step);
      return true;
    }
    if (!this.#failing.has(step)) {
      this.#failing.add(step);
      this.#report(new Error(`could not ${step} ${this.#path}: ${messageOf(error)}`, { cause: error }));
    }
    return false;
  }
}
