// Bytes to lines, a chunk at a time.
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { detectEncoding } from "../../config/file/encoding.js";
import { complain } from "../print.js";

/** Longer lines are passed on in parts, so that input without a newline cannot fill the memory. */
const MAX_LINE = 8 << 20;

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
  #unfinished = "";

  /** The lines that this chunk completes. */
  push(chunk: Uint8Array): string[] {
    if (!this.#decoder) {
      const encoding = detectEncoding(chunk);
      if (encoding === "utf-32") throw new Error("the file is in UTF-32; convert it to UTF-8");
      this.#decoder = new TextDecoder(encoding);
    }
    const text = this.#decoder.decode(chunk, { stream: true });
    noteBadBytes(text, chunk);
    const lines = text.split("\n");
    lines[0] = this.#unfinished + lines[0];
    this.#unfinished = (lines.at(-1) as string).length > MAX_LINE ? "" : (lines.pop() as string);
    return lines;
  }

  /** The last line, if it has no newline. */
  end(): string[] {
    const last = this.#unfinished + (this.#decoder?.decode() ?? "");
    this.#unfinished = "";
    return last ? [last] : [];
  }
}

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
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  // A failure of either end reaches the reader of the result.
  yield* head[0] === 0x1f && head[1] === 0x8b
    ? pipeline(whole(), createGunzip({ chunkSize: 65_536 }), () => {})
    : whole();
}

/** The lines of a stream, in batches. */
export async function* linesOf(stream: AsyncIterable<Uint8Array>): AsyncGenerator<string[]> {
  const splitter = new LineSplitter();
  for await (const chunk of unzipped(stream)) yield splitter.push(chunk);
  yield splitter.end();
}
