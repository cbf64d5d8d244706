import type { Entry } from "../contract/entry.js";
import { type Encoder, type Format, fromStrings, plainEncoderFor, stringsOf } from "./encoder.js";
import { createPretty } from "./pretty/line.js";
import { COLOURS, NO_COLOURS } from "./pretty/palette.js";

let plain: Encoder | undefined;
let coloured: Encoder | undefined;

/** The encoder for a format. `colour` is asked only if the format has colours. */
export function encoderFor(format: Format, colour: () => boolean = () => false): Encoder {
  if (format !== "pretty") return plainEncoderFor(format);
  if (colour()) {
    coloured ??= fromStrings(createPretty(COLOURS), "\x1b[0m");
    return coloured;
  }
  plain ??= fromStrings(createPretty(NO_COLOURS));
  return plain;
}

/** Makes a function that turns an entry into its text, which ends in one newline and has no colour. */
export function createFormatter(format: Format): (entry: Entry) => string {
  const encoder = encoderFor(format);
  return stringsOf((entry, out) => encoder.encode(entry, out));
}
