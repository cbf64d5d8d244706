import type { Entry } from "../contract/entry.js";
import type { Traits } from "../contract/parts.js";
import { plain, TAKES_LAYERS } from "../log/layers.js";
import { MAX_ENTRY_BYTES } from "../values/limits.js";
import { Bytes } from "./bytes/bytes.js";
import type { Encode } from "./fit.js";
import { writeWithin } from "./fit.js";

interface EncoderOptions {
  readonly maxBytes?: number | undefined;
  /** Whether the format shows the call site. */
  readonly site?: boolean | undefined;
  readonly takesLayers?: boolean;
}

/** A format at work. Outputs with the same format share one, so that an entry is formatted once for all. */
export class Encoder {
  /** What an output with this format tells the manager of itself. */
  readonly traits: Traits;
  readonly #encode: Encode;
  readonly #maxBytes: number;
  #lastEntry: Entry | undefined;
  #lastOut: Bytes | undefined;
  #lastArray: Uint8Array | undefined;
  #lastStart = 0;
  #lastEnd = 0;

  constructor(encode: Encode, { maxBytes = MAX_ENTRY_BYTES, site, takesLayers }: EncoderOptions) {
    this.#encode = takesLayers ? encode : (entry, out) => encode(plain(entry), out);
    this.#maxBytes = maxBytes;
    this.traits = { ...TAKES_LAYERS, site };
  }

  /** The same format, for a place that takes at most so many bytes. */
  limitedTo(maxBytes: number): Encoder {
    if (maxBytes >= this.#maxBytes) return this;
    return new Encoder(this.#encode, { maxBytes, site: this.traits.site, takesLayers: true });
  }

  /** Appends an entry and its newline to `out`, or throws and appends nothing. */
  encode(entry: Entry, out: Bytes, maxBytes = this.#maxBytes): void {
    const start = out.length;
    try {
      writeWithin(this.#encode, entry, out, maxBytes);
    } catch (error) {
      out.length = start;
      throw error;
    }
  }

  /**
   * Like `encode`, but copies the bytes if the same entry has just gone to another buffer. So nothing
   * else may write to a buffer that is given here.
   */
  share(entry: Entry, out: Bytes): void {
    if (entry === this.#lastEntry && out !== this.#lastOut) {
      out.append((this.#lastArray as Uint8Array).subarray(this.#lastStart, this.#lastEnd));
      return;
    }
    const start = out.length;
    this.#lastEntry = undefined;
    this.encode(entry, out);
    this.#lastEntry = entry;
    this.#lastOut = out;
    this.#lastArray = out.array;
    this.#lastStart = start;
    this.#lastEnd = out.length;
  }

  /** Makes a function that gives an entry's line as a string, for one output. */
  strings(): (entry: Entry) => string {
    return stringsOf((entry, out) => this.share(entry, out));
  }
}

/** Makes a function that gives the text that `encode` writes. */
export function stringsOf(encode: Encode): (entry: Entry) => string {
  let idle: Bytes | undefined;
  return (entry) => {
    // A getter may log while its own entry is being formatted, and then needs a buffer of its own.
    const out = idle ?? new Bytes();
    idle = undefined;
    writeWithin(encode, entry, out, MAX_ENTRY_BYTES);
    const text = out.toString();
    out.clear();
    idle = out;
    return text;
  };
}
