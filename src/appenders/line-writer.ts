// Formats entries into one buffer and hands it to a sink, whole entries at a time. It knows where each
// entry ends, so after a failure it can tell exactly which ones were written.

import type { Entry } from "../contract/entry.js";
import type { Ledger } from "../contract/parts.js";
import { Bytes } from "../formats/bytes/bytes.js";
import type { Encoder } from "../formats/encoder.js";
import { ERROR } from "../log/levels.js";
import { atExit, idleTimer } from "../process/exit.js";
import { Losses, NO_LEDGER } from "./losses.js";
import type { Batching } from "./options.js";

/** Where the bytes go. */
export interface Sink {
  /** Whether the last line there is unfinished. */
  midLine: boolean;
  /**
   * Gets ready for an entry of `size` bytes. Returns how many bytes may go out before the next call. `time`
   * is that of an entry that has just come, and may save reading the clock.
   */
  prepare(size: number, time?: number): number;
  /** Writes at least one byte and returns how many, or throws. */
  write(bytes: Uint8Array, offset: number, length: number): number;
  /** Whether another writer in this process may be in the middle of a line there. */
  readonly isBusy?: (() => boolean) | undefined;
  /** Called after a batch. Never throws. */
  commit?(): void;
}

/** Keeps the buffer where it outlives the process, with a note of how far it has been written. */
export interface Journal {
  /** The memory for the buffer. */
  readonly home: Uint8Array;
  /** The buffer now ends in a whole entry. */
  publish(buffer: Bytes): void;
  /** Around the write of the buffer's entries up to `end`. */
  beginWrite(end: number): void;
  endWrite(end: number): void;
  clear(): void;
  /** Calls `lost` if it can no longer keep anything. */
  onLost(lost: () => void): void;
  close(): void;
}

const NEWLINE = Uint8Array.of(0x0a);

/** While the sink is busy, entries are held up to this size, and it is asked again this often. */
const [MAX_HELD_BYTES, BUSY_POLL_MS] = [16 << 20, 2];

export class LineWriter {
  readonly #sink: Sink;
  readonly #encoder: Encoder;
  readonly #batching: Batching;
  readonly #out: Bytes;
  #journal: Journal | undefined;
  /** For each entry in the buffer, where it ends and who counts it. */
  readonly #ends: number[] = [];
  readonly #ledgers: Ledger[] = [];
  #count = 0;
  /** How many of those entries, and how many bytes, are dealt with. */
  #sent = 0;
  #offset = 0;
  /** While an entry is half formatted, those that its getters log wait here. */
  #formatting = false;
  #interrupters: [Bytes, Ledger][] | undefined;
  #scheduled = false;
  #draining = false;
  /** Set while entries are held for a busy sink. Resolves to the result of the drain that ends that. */
  #held: Promise<boolean> | undefined;
  /** Who hears of failures. */
  #ledger = NO_LEDGER;
  readonly #problems: unknown[] = [];
  readonly #losses = new Losses();
  /** Once the process is ending, nothing is held back. */
  #exiting = false;
  #unbuffered = false;
  #cancelExit: (() => void) | undefined;

  constructor(sink: Sink, encoder: Encoder, batching: Batching, journal?: Journal) {
    this.#out = new Bytes(journal?.home);
    this.#journal = journal;
    this.#sink = sink;
    this.#encoder = encoder;
    this.#batching = batching;
    if (journal) this.#cancelExit = this.#drainAtExit();
    journal?.onLost(() => {
      this.drain();
      this.#closeJournal();
      this.report(new Error("its buffer file was deleted, so it writes unbuffered from now on"));
    });
  }

  write(entry: Entry, ledger = NO_LEDGER): void {
    if (ledger !== this.#ledger && ledger !== NO_LEDGER) this.#ledger = ledger;
    this.#cancelExit ??= this.#drainAtExit();
    if (this.#formatting) {
      const aside = new Bytes();
      this.#encoder.encode(entry, aside);
      this.#interrupters ??= [];
      this.#interrupters.push([aside, ledger]);
      return;
    }
    this.#formatting = true;
    try {
      this.#encoder.share(entry, this.#out);
      this.#add(ledger);
    } finally {
      this.#formatting = false;
      if (this.#interrupters) this.#addInterrupters(this.#interrupters);
    }
    try {
      const hasLeftHome = this.#journal !== undefined && this.#out.array !== this.#journal.home;
      if (
        this.#out.length >= this.#batching.bytes ||
        hasLeftHome ||
        entry.severity >= ERROR ||
        this.#unbuffered
      )
        this.drain(entry.time);
      else if (!this.#scheduled) this.#schedule();
    } catch {
      // The stack has overflowed. The entry is in the buffer, and goes out with the next one or at exit.
    }
  }

  /** Reports a failure that costs no entry. During a batch it waits, since a listener may log. */
  report(error: unknown): void {
    if (this.#draining) this.#problems.push(error);
    else this.#ledger.fail(error);
  }

  /** Reports a failure with the next batch, when there is an appender to hear of it. */
  reportLater(error: unknown): void {
    this.#problems.push(error);
  }

  /** Writes out the buffer. Returns false if something was dropped, or the outage is not over. */
  drain(time?: number, mayWait = !this.#exiting): boolean {
    if (this.#draining || (this.#sent === this.#count && this.#losses.count === 0)) return true;
    if (this.#sink.isBusy?.()) {
      if (mayWait && this.#out.length < MAX_HELD_BYTES) return this.#hold();
      // Breaking the other's line is better than losing entries.
      this.#sink.midLine = true;
    }
    this.#draining = true;
    try {
      this.#sendAll(time);
    } catch (error) {
      this.#abandon(error);
    } finally {
      this.#draining = false;
    }
    if (!this.#formatting) {
      this.#count = this.#sent = this.#offset = 0;
      this.#journal?.clear();
      this.#out.clear();
    }
    this.#sink.commit?.();
    const complete = this.#losses.count === 0;
    while (this.#problems.length > 0) this.#ledger.fail(this.#problems.shift());
    return complete;
  }

  /** Drains, as soon as the sink is free. */
  flush(): boolean | Promise<boolean> {
    const complete = this.drain();
    return this.#held ?? complete;
  }

  /** Drains, and lets go of the exit hook. */
  close(): boolean {
    const complete = this.drain(undefined, false);
    this.#closeJournal();
    this.#cancelExit?.();
    this.#cancelExit = undefined;
    return complete;
  }

  #hold(): false {
    this.#held ??= new Promise((resolve) => {
      const retry = (): void => {
        if (this.#sink.isBusy?.()) {
          idleTimer(retry, BUSY_POLL_MS);
          return;
        }
        this.#held = undefined;
        resolve(this.drain());
      };
      idleTimer(retry, BUSY_POLL_MS);
    });
    return false;
  }

  #add(ledger: Ledger): void {
    this.#ends[this.#count] = this.#out.length;
    this.#ledgers[this.#count++] = ledger;
    this.#journal?.publish(this.#out);
  }

  /** Without it, nothing is safe to hold back. */
  #closeJournal(): void {
    this.#unbuffered ||= this.#journal !== undefined;
    this.#journal?.close();
    this.#journal = undefined;
  }

  #addInterrupters(waiting: [Bytes, Ledger][]): void {
    this.#interrupters = undefined;
    for (const [bytes, ledger] of waiting) {
      this.#out.append(bytes.array.subarray(0, bytes.length));
      this.#add(ledger);
    }
    this.drain();
  }

  /** The exit is also the last chance to say what was dropped. */
  #drainAtExit(): () => void {
    return atExit(() => {
      this.#exiting = this.#unbuffered = true;
      this.drain();
      this.#closeJournal();
    });
  }

  #schedule(): void {
    const due = (): void => {
      this.#scheduled = false;
      this.drain();
    };
    if (this.#batching.ms === undefined) setImmediate(due);
    else idleTimer(due, this.#batching.ms);
    this.#scheduled = true;
  }

  #sendAll(time: number | undefined): void {
    const sink = this.#sink;
    const ends = this.#ends;
    if (this.#losses.count > 0) this.#sendNote();
    while (this.#sent < this.#count) {
      const room = sink.prepare((ends[this.#sent] as number) - this.#offset, time);
      if (sink.midLine) this.#endLine();
      const limit = this.#offset + room;
      let last = (ends[this.#count - 1] as number) <= limit ? this.#count - 1 : this.#sent;
      while (last + 1 < this.#count && (ends[last + 1] as number) <= limit) last++;
      const end = ends[last] as number;
      this.#journal?.beginWrite(end);
      while (this.#offset < end)
        this.#offset += sink.write(this.#out.array, this.#offset, end - this.#offset);
      this.#journal?.endWrite(end);
      this.#sent = last + 1;
    }
  }

  #endLine(): void {
    this.#sink.write(NEWLINE, 0, 1);
    this.#sink.midLine = false;
  }

  #sendNote(): void {
    const sink = this.#sink;
    const note = new Bytes();
    try {
      this.#encoder.encode(this.#losses.note(), note);
    } catch (error) {
      // A format function that expects the application's own fields must not prolong the outage.
      this.#problems.push(error);
    }
    sink.prepare(note.length);
    if (sink.midLine) this.#endLine();
    for (let at = 0; at < note.length; sink.midLine = at < note.length) {
      at += sink.write(note.array, at, note.length - at);
    }
    this.#losses.reset();
  }

  /** Gives up on the entries that did not get out whole. */
  #abandon(error: unknown): void {
    const ends = this.#ends;
    const offset = this.#offset;
    if (offset > (ends[this.#sent - 1] ?? 0)) this.#sink.midLine = this.#out.array[offset - 1] !== 0x0a;
    if (this.#losses.blame(error)) this.#problems.push(error);
    while (this.#sent < this.#count) {
      // One that lacks only its newline is whole: the next write starts with that.
      const whole = (ends[this.#sent] as number) <= offset + (this.#sink.midLine ? 1 : 0);
      if (!whole) this.#losses.drop(this.#ledgers[this.#sent] as Ledger);
      this.#offset = ends[this.#sent++] as number;
    }
  }
}
