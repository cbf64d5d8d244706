// Writes entries in a format, and other lines as they came.
import type { Entry } from "../../contract/entry.js";
import { Bytes } from "../../formats/bytes/bytes.js";
import { LINE_ESCAPES, writeEscaped } from "../../formats/bytes/strings.js";
import type { Encoder } from "../../formats/encoder.js";
import { print } from "../print.js";
import type { Line } from "./lines.js";

export class Screen {
  readonly #encoder: Encoder;
  readonly #out = new Bytes();
  #midLine = false;

  constructor(encoder: Encoder) {
    this.#encoder = encoder;
  }

  entry(entry: Entry): void {
    this.endLine();
    // Nothing is cut: an entry is no larger than the line that it was read from.
    this.#encoder.encode(entry, this.#out, Infinity);
  }

  line(line: Line): void {
    const { text, first, last } = typeof line === "string" ? { text: line, first: true, last: true } : line;
    if (first) this.endLine();
    this.#out.beginEntry(Infinity);
    writeEscaped(this.#out, last ? text.replace(/\r$/, "") : text, LINE_ESCAPES);
    this.#midLine = true;
    if (last) this.endLine();
  }

  /** Ends a line of which parts were written, also if its input failed or is waiting for more. */
  endLine(): void {
    if (this.#midLine) this.#out.byte(0x0a);
    this.#midLine = false;
  }

  flush(): void {
    print(this.#out.array.subarray(0, this.#out.length));
    this.#out.clear();
  }
}
