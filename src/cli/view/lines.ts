// Bytes to lines, a chunk at a time.
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { detectEncoding } from "../../config/file/encoding.js";
import { complain } from "../print.js";
import { CharacterMender } from "./split-characters.js";

/** Longer lines are passed on in parts, so that input without a newline cannot fill the memory. */
const MAX_LINE = 8 << 20;

/** Some of a line that is too long to hold. */
export interface Part {
  readonly text: string;
  readonly first: boolean;
  readonly last: boolean;
}

export type Line = string | Part;

const REPLACEMENT = Buffer.from("\ufffd");
let warned = false;

/** Says once that text was replaced, unless the replacement character was in the input itself. */
function noteBadBytes(text: string, chunk: Uint8Array): void {
  if (warned || !text.includes("\ufffd") || Buffer.from(chunk).includes(REPLACEMENT)) return;
  warned = true;
  complain("warning", "The input is not all valid UTF-8 or UTF-16. Other bytes are shown as \ufffd.");
}

export class LineSplitter {
  #decoder: TextDecoder | undefined;
  #mender: CharacterMender | undefined;
  #unfinished = "";
  /** Whether parts of the unfinished line have been passed on. */
  #inParts = false;
  /** Whether lines end in a carriage return alone, as the first chunk tells. */
  #endsInReturn: boolean | undefined;

  /** The lines that this chunk completes. */
  push(chunk: Uint8Array): Line[] {
    if (!this.#decoder) {
      const encoding = detectEncoding(chunk);
      if (encoding === "utf-32") throw new Error("the file is in UTF-32; convert it to UTF-8");
      this.#decoder = new TextDecoder(encoding);
      if (encoding === "utf-8") this.#mender = new CharacterMender();
    }
    const bytes = this.#mender?.push(chunk) ?? chunk;
    const text = this.#decoder.decode(bytes, { stream: true });
    noteBadBytes(text, bytes);
    this.#endsInReturn ??= /\r./.test(text) && !text.includes("\n");
    const lines: Line[] = text.split(this.#endsInReturn ? /\r\n?|\n/ : "\n");
    const rest = lines.pop() as string;
    if (lines.length > 0) lines[0] = this.#finish(lines[0] as string);
    this.#unfinished += rest;
    if (this.#inParts || this.#unfinished.length > MAX_LINE) {
      // A carriage return may be half of the line's end.
      const kept = this.#unfinished.endsWith("\r") ? "\r" : "";
      const text = kept ? this.#unfinished.slice(0, -1) : this.#unfinished;
      lines.push({ text, first: !this.#inParts, last: false });
      [this.#unfinished, this.#inParts] = [kept, true];
    }
    return lines;
  }

  /** The last line, if it has no newline. */
  end(): Line[] {
    const last = this.#finish(this.#decoder?.decode(this.#mender?.end()) ?? "");
    return last ? [last] : [];
  }

  #finish(end: string): Line {
    const [text, first] = [this.#unfinished + end, !this.#inParts];
    [this.#unfinished, this.#inParts] = ["", false];
    return first && text.length <= MAX_LINE ? text : { text, first, last: true };
  }
}

/** How much has been taken from all streams, before unzipping. */
export const taken = { bytes: 0 };

/** The chunks of a stream, unzipped if they start like gzip. The first is long enough to tell its encoding. */
async function* unzipped(stream: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const iterator = stream[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < 4 && !head.includes(0x0a)) {
    const { value, done } = await iterator.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* whole(): AsyncGenerator<Uint8Array> {
    taken.bytes += head.length;
    yield head;
    for await (const chunk of { [Symbol.asyncIterator]: () => iterator }) {
      taken.bytes += chunk.length;
      yield chunk;
    }
  }
  // A failure of either end reaches the reader of the result.
  yield* head[0] === 0x1f && head[1] === 0x8b
    ? pipeline(whole(), createGunzip({ chunkSize: 65_536 }), () => {})
    : whole();
}

/** The lines of a stream, in batches. */
export async function* linesOf(stream: AsyncIterable<Uint8Array>): AsyncGenerator<Line[]> {
  const splitter = new LineSplitter();
  for await (const chunk of unzipped(stream)) yield splitter.push(chunk);
  yield splitter.end();
}
