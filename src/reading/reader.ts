// Lines to entries, whichever logger wrote them and whatever was put around them on the way.
import type { Fields } from "../contract/entry.js";
import { freeKey, put } from "../values/fields.js";
import type { Unwrapped } from "./containers.js";
import { namesInPath, unwrapLine } from "./containers.js";
import { parseJson } from "./json.js";
import { parseLogfmt } from "./logfmt.js";
import type { ReadEntry } from "./record.js";
import { reviveErrors } from "./record.js";
import { furtherLine, parseTextEntry, startsTextEntry } from "./text.js";

/** The most that is held of one entry, in characters, and for how many streams. */
const [MAX_HELD, MAX_STREAMS] = [8 << 20, 64];

/** Takes each entry, and each line that is none. */
type Found = { push(item: ReadEntry | string): unknown };

/** An entry in text, for which further lines may still come. */
interface Open {
  readonly first: Unwrapped;
  readonly further: string[];
  size: number;
}

export class EntryReader {
  readonly #revives: boolean;
  readonly #names: Fields | undefined;
  #open: Open | undefined;
  /** By stream, the start of a line that came in parts. */
  readonly #partial = new Map<string, Unwrapped>();

  /** With `revives`, errors in the fields become errors again. `path` is the file's, which may name a container. */
  constructor(revives: boolean, path: string) {
    this.#revives = revives;
    this.#names = namesInPath(path);
  }

  /** Whether an entry is held back in case it has further lines. */
  get isWaiting(): boolean {
    return this.#open !== undefined;
  }

  /** Adds to `found` what this line completes. */
  push(line: string, found: Found): void {
    const text = line.endsWith("\r") ? line.slice(0, -1) : line;
    const wrapped = unwrapLine(text);
    const inner = wrapped?.stream ? this.#join(wrapped, wrapped.stream) : (wrapped ?? { text });
    if (inner) this.#take(inner, inner.stream ? inner.text : line, found);
  }

  /** Adds the entry that is held back. */
  settle(found: Found): void {
    const open = this.#open;
    this.#open = undefined;
    if (open)
      found.push(this.#finish(parseTextEntry(open.first.text, open.further, open.first.time), open.first));
  }

  /** Adds all that is held back, as no more lines will come. */
  end(found: Found): void {
    for (const inner of this.#partial.values()) this.#take(inner, inner.text, found);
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
    const { text, names, time } = inner;
    const open = this.#open;
    const isSameSource =
      open && open.first.names?.container === names?.container && open.first.names?.pod === names?.pod;
    const further = isSameSource && open.size < MAX_HELD ? furtherLine(text) : undefined;
    if (open && further !== undefined) {
      open.further.push(further);
      open.size += text.length;
      return;
    }
    this.settle(found);
    if (!text.startsWith("{") && startsTextEntry(text)) {
      this.#open = { first: inner, further: [], size: text.length };
      return;
    }
    const entry = parseJson(text, time) ?? parseLogfmt(text, time);
    found.push(entry ? this.#finish(entry, inner) : shown);
  }

  #finish(entry: ReadEntry, { names = this.#names }: Unwrapped): ReadEntry {
    const { fields } = entry;
    if (this.#revives) reviveErrors(fields);
    for (const key in names) put(fields, freeKey(fields, key), names[key]);
    return entry;
  }
}
