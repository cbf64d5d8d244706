// Lines to entries, whichever logger wrote them and whatever was put around them on the way.
import type { Fields } from "../contract/entry.js";
import { reviveErrors } from "../values/error-text.js";
import { freeKey, put } from "../values/fields.js";
import type { Unwrapped } from "./containers.js";
import { namesInPath, unwrapLine } from "./containers.js";
import { parseJson } from "./json.js";
import { parseLogfmt } from "./logfmt.js";
import { takePrefix } from "./prefixes.js";
import type { ReadEntry } from "./record.js";
import { furtherLine, isLevelPadded, parseTextEntry, startsTextEntry, startsWithLevel } from "./text.js";

/** The most that is held, in characters, for how many streams or containers, and in entries and other lines. */
const [MAX_HELD, MAX_STREAMS, MAX_SLOTS] = [8 << 20, 64, 1000];

/** Takes each entry, and each line that is none. */
type Found = { push(item: ReadEntry | string): unknown };

/** A place in the order of the input. It has no item while its entry is open. */
interface Slot {
  item: ReadEntry | string | undefined;
  size: number;
}

/** An entry in text, for which further lines may still come. */
interface Open extends Slot {
  readonly first: Unwrapped;
  readonly further: string[];
  /** When `settleIdle` first saw it after its latest line. */
  idleSince: number | undefined;
  bytes: number;
}

/** Whether two lines come from one stream of one program. */
const haveOneSource = (a: Unwrapped, b: Unwrapped): boolean =>
  a.stream === b.stream &&
  a.prefix === b.prefix &&
  a.names?.container === b.names?.container &&
  a.names?.pod === b.names?.pod;

/** An entry's time is `NaN` if neither it nor its wrapping has one. */
export class EntryReader {
  /** The first time that could not be read. */
  unreadTime: unknown;
  /** Whether lines that start with a level are from the journal, once that is known. A template may look the same. */
  isJournal: boolean | undefined;
  readonly #revives: boolean;
  readonly #names: Fields | undefined;
  /** Whether entries get their `bytes`, and those of the lines that are part of none yet. */
  readonly #measures: boolean;
  #bytes = 0;
  /** At most one for each source, oldest first. */
  readonly #open: Open[] = [];
  /** The oldest open entry and all that came after it, with the sum of their sizes. */
  readonly #slots: Slot[] = [];
  #size = 0;
  /** By stream, the start of a line that came in parts. */
  readonly #partial = new Map<string, Unwrapped>();

  /** With `revives`, errors in the fields become errors again. `path` is the file's, which may name a container. */
  constructor(revives: boolean, path: string, measures = false) {
    this.#measures = measures;
    this.#revives = revives;
    this.#names = namesInPath(path);
  }

  /** Whether an entry is held back in case it has further lines. */
  get isWaiting(): boolean {
    return this.#open.length > 0;
  }

  /** Adds to `found` what this line completes. */
  push(line: string, found: Found): void {
    if (this.#measures) this.#bytes += Buffer.byteLength(line) + 1;
    const text = line.endsWith("\r") ? line.slice(0, -1) : line;
    const wrapped = unwrapLine(text);
    const inner = wrapped?.stream ? this.#join(wrapped, wrapped.stream) : (wrapped ?? { text });
    if (inner) this.#take(takePrefix(inner) ?? inner, inner.stream ? inner.text : line, found);
  }

  /** Adds the entries that are held back. */
  settle(found: Found): void {
    while (this.#open[0]) this.#close(this.#open[0], found);
  }

  /** Ends the entries that have had no line for `patience`, so that a quiet container does not hold up a busy one. */
  settleIdle(found: Found, now: number, patience: number): void {
    for (const open of [...this.#open]) {
      open.idleSince ??= now;
      if (now - open.idleSince >= patience && this.#slots.length > 1) this.#close(open, found);
    }
  }

  /** Adds all that is held back, as no more lines will come. */
  end(found: Found): void {
    for (const inner of this.#partial.values()) this.#take(takePrefix(inner) ?? inner, inner.text, found);
    this.#partial.clear();
    this.settle(found);
  }

  #join(part: Unwrapped, stream: string): Unwrapped | undefined {
    const start = this.#partial.get(stream);
    const whole = start ? { ...start, text: start.text + part.text } : part;
    this.#partial.delete(stream);
    if (!part.partial || whole.text.length > MAX_HELD || this.#partial.size >= MAX_STREAMS) return whole;
    this.#partial.set(stream, whole);
    return undefined;
  }

  #take(inner: Unwrapped, shown: string, found: Found): void {
    const open = this.#openFor(inner);
    const further = open && open.size < MAX_HELD ? furtherLine(inner.text) : undefined;
    if (open && further !== undefined) {
      open.further.push(further);
      open.size += inner.text.length;
      open.idleSince = undefined;
      open.bytes += this.#bytes;
      this.#size += inner.text.length;
    } else {
      if (open) this.#close(open, found);
      this.#begin(inner, shown, found);
    }
    this.#bytes = 0;
    while (this.#isFull) this.#close(this.#open[0] as Open, found);
  }

  get #isFull(): boolean {
    const { length } = this.#slots;
    return length > 1 && (length > MAX_SLOTS || this.#size > MAX_HELD || this.#open.length > MAX_STREAMS);
  }

  #openFor(line: Unwrapped): Open | undefined {
    for (const open of this.#open) if (haveOneSource(open.first, line)) return open;
    return undefined;
  }

  #startsTextEntry(text: string): boolean {
    this.isJournal ||= isLevelPadded(text) ?? this.isJournal;
    return startsTextEntry(text) && (this.isJournal !== false || !startsWithLevel(text));
  }

  #begin(inner: Unwrapped, shown: string, found: Found): void {
    const { text, time = Number.NaN } = inner;
    if (!text.startsWith("{") && this.#startsTextEntry(text)) {
      const open: Open = {
        item: undefined,
        size: text.length,
        first: inner,
        further: [],
        idleSince: undefined,
        bytes: this.#bytes,
      };
      this.#open.push(open);
      this.#hold(open);
      return;
    }
    const entry = parseJson(text, time) ?? parseLogfmt(text, time);
    if (entry && this.#measures) entry.bytes = this.#bytes;
    const item = entry ? this.#finish(entry, inner) : shown;
    if (this.isWaiting) this.#hold({ item, size: text.length });
    else found.push(item);
  }

  #hold(slot: Slot): void {
    this.#slots.push(slot);
    this.#size += slot.size;
  }

  /** Ends an open entry, and adds what is no longer behind one. */
  #close(open: Open, found: Found): void {
    const { first, further } = open;
    open.item = this.#finish(parseTextEntry(first.text, further, first.time ?? Number.NaN), first);
    if (this.#measures) open.item.bytes = open.bytes;
    if (open === this.#open[0]) this.#open.shift();
    else this.#open.splice(this.#open.indexOf(open), 1);
    for (let slot = this.#slots[0]; slot?.item !== undefined; slot = this.#slots[0]) {
      this.#slots.shift();
      this.#size -= slot.size;
      found.push(slot.item);
    }
  }

  #finish(entry: ReadEntry, { names = this.#names, prefix, stamp }: Unwrapped): ReadEntry {
    const { fields } = entry;
    if (this.#revives) reviveErrors(fields);
    for (const key in names) put(fields, freeKey(fields, key), names[key]);
    if (prefix) put(fields, freeKey(fields, "prefix"), prefix);
    this.unreadTime ??= entry.unreadTime;
    if (stamp && Number.isNaN(entry.time)) {
      put(fields, freeKey(fields, "time"), stamp);
      this.unreadTime ??= stamp;
    }
    return entry;
  }
}
