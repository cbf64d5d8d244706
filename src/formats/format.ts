import { describe, expect, fail, suggest } from "../log/options.js";
import type { Entry } from "../log/types.js";
import { TRUNCATED } from "../log/values.js";
import { Bytes } from "./bytes.js";
import { encodeJson } from "./json.js";
import { memoize } from "./memo.js";
import { COLOURS, NO_COLOURS } from "./palette.js";
import { createPretty } from "./pretty.js";
import { compileTemplate } from "./template.js";
import { encodeText } from "./text.js";

/** How an entry is written: by name, by a template such as `"{time} {level} {msg}"`, or by a function. */
export type Format = "json" | "text" | "pretty" | (string & {}) | ((entry: Entry) => string);

type Encode = (entry: Entry, out: Bytes) => void;

/** A format at work. Outputs with the same format share one, so that an entry is formatted once for all. */
export class Encoder {
  /** Whether the format shows the call site. */
  readonly site: boolean;
  readonly #encode: Encode;
  #lastEntry: Entry | undefined;
  #lastOut: Bytes | undefined;
  #lastArray: Uint8Array | undefined;
  #lastStart = 0;
  #lastEnd = 0;

  constructor(encode: Encode, site = false) {
    this.#encode = encode;
    this.site = site;
  }

  /** Appends an entry and its newline to `out`, or throws and appends nothing. */
  encode(entry: Entry, out: Bytes): void {
    const start = out.length;
    out.beginEntry();
    try {
      this.#encode(entry, out);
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

function fromStrings(render: (entry: Entry) => string, reset = ""): Encoder {
  return new Encoder((entry, out) => {
    const text = render(entry);
    if (typeof text !== "string")
      throw new TypeError(`the format function returned ${describe(text)}, not a string`);
    let end = text.length;
    while (end > 0 && text[end - 1] === "\n") end--;
    if (!out.utf8(text.slice(0, end))) out.ascii(reset + TRUNCATED);
    out.byte(0x0a);
  });
}

const NAMED: Record<string, (colour: boolean) => Encoder> = {
  json: () => new Encoder(encodeJson),
  text: () => new Encoder(encodeText),
  pretty: (colour) => fromStrings(createPretty(colour ? COLOURS : NO_COLOURS), colour ? "\x1b[0m" : ""),
};

function compile(format: string, colour: boolean): Encoder {
  if (Object.hasOwn(NAMED, format)) return (NAMED[format] as (colour: boolean) => Encoder)(colour);
  if (!format.includes("{")) {
    const hint = suggest(format, Object.keys(NAMED));
    fail(`No format named ${describe(format)}. ${hint} A template has placeholders, as in "{level} {msg}".`);
  }
  const { encode, site } = compileTemplate(format);
  return new Encoder(encode, site);
}

const plainEncoder = memoize((format) => compile(format, false));
const colourEncoder = memoize((format) => compile(format, true));
const functionEncoders = new WeakMap<object, Encoder>();

/** The encoder for a format. `colour` is asked only if the format has colours. */
export function encoderFor(format: Format, colour: () => boolean = () => false): Encoder {
  if (typeof format === "function") {
    const encoder = functionEncoders.get(format) ?? fromStrings(format);
    functionEncoders.set(format, encoder);
    return encoder;
  }
  expect(typeof format === "string", "A format", "a name, a template or a function", format);
  return format === "pretty" && colour() ? colourEncoder(format) : plainEncoder(format);
}

/** Makes a function that gives the text that `encode` writes. */
export function stringsOf(encode: Encode): (entry: Entry) => string {
  let idle: Bytes | undefined;
  return (entry) => {
    // A getter may log while its own entry is being formatted, and then needs a buffer of its own.
    const out = idle ?? new Bytes();
    idle = undefined;
    out.beginEntry();
    encode(entry, out);
    const text = out.toString();
    out.clear();
    idle = out;
    return text;
  };
}

/** Makes a function that turns an entry into its text, which ends in one newline and has no colour. */
export function createFormatter(format: Format): (entry: Entry) => string {
  const encoder = encoderFor(format);
  return stringsOf((entry, out) => encoder.encode(entry, out));
}
