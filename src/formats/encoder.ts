// Every format but `pretty`, which a browser bundle can do without.

import { expect, fail } from "../checks/options.js";
import { describe, suggest } from "../checks/wording.js";
import type { Entry } from "../contract/entry.js";
import type { Traits } from "../contract/parts.js";
import { TAKES_LAYERS } from "../log/layers.js";
import { MAX_ENTRY_BYTES, TRUNCATED } from "../values/limits.js";
import { Bytes } from "./bytes/bytes.js";
import type { Encode } from "./fit.js";
import { writeWithin } from "./fit.js";
import { compileShape } from "./json/line.js";
import { STANDARD } from "./json/standard.js";
import { memoize } from "./memo.js";
import { encodeText } from "./text/line.js";
import { compileTemplate } from "./text/template.js";

/** How an entry is written: by name, by a template such as `"{time} {level} {msg}"`, or by a function. */
export type Format = "json" | "text" | "pretty" | (string & {}) | ((entry: Entry) => string);

/** A format at work. Outputs with the same format share one, so that an entry is formatted once for all. */
export class Encoder {
  /** What an output with this format tells the manager of itself. */
  readonly traits: Traits;
  readonly #encode: Encode;
  #lastEntry: Entry | undefined;
  #lastOut: Bytes | undefined;
  #lastArray: Uint8Array | undefined;
  #lastStart = 0;
  #lastEnd = 0;

  constructor(encode: Encode, traits: Traits = {}) {
    this.#encode = encode;
    this.traits = traits;
  }

  /** Appends an entry and its newline to `out`, or throws and appends nothing. */
  encode(entry: Entry, out: Bytes): void {
    const start = out.length;
    try {
      writeWithin(this.#encode, entry, out, MAX_ENTRY_BYTES);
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
}

/** The application's function runs once for an entry, so text that is too long is cut at its end. */
function fromFunction(render: (entry: Entry) => string): Encoder {
  return new Encoder((entry, out) => {
    const text = render(entry);
    if (typeof text !== "string")
      throw new TypeError(`the format function returned ${describe(text)}, not a string`);
    let end = text.length;
    while (end > 0 && text[end - 1] === "\n") end--;
    const { limit } = out;
    out.limit -= TRUNCATED.length + 2;
    if (!out.utf8(text.slice(0, end))) out.ascii(TRUNCATED);
    out.byte(0x0a);
    out.limit = limit;
  });
}

const compile = memoize((format) => {
  if (format === "json") return new Encoder(compileShape(STANDARD), TAKES_LAYERS);
  if (format === "text") return new Encoder(encodeText);
  if (!format.includes("{")) {
    const hint = suggest(format, ["json", "text", "pretty"]);
    fail(`No format named ${describe(format)}. ${hint} A template has placeholders, as in "{level} {msg}".`);
  }
  const { encode, site } = compileTemplate(format);
  return new Encoder(encode, { site });
});

const functionEncoders = new WeakMap<object, Encoder>();

export function plainEncoderFor(format: Format): Encoder {
  if (typeof format === "function") {
    const encoder = functionEncoders.get(format) ?? fromFunction(format);
    functionEncoders.set(format, encoder);
    return encoder;
  }
  expect(typeof format === "string", "A format", "a name, a template or a function", format);
  return compile(format);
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
