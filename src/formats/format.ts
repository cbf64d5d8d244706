import type { Entry } from "../contract/entry.js";
import { TRUNCATED } from "../values/limits.js";
import { Encoder, type Format, plainEncoderFor, stringsOf } from "./encoder.js";
import { createPretty } from "./pretty/line.js";
import type { Palette } from "./pretty/palette.js";
import { COLOURS, NO_COLOURS } from "./pretty/palette.js";

let plain: Encoder | undefined;
let coloured: Encoder | undefined;

function prettyEncoder(palette: Palette): Encoder {
  const render = createPretty(palette);
  return new Encoder((entry, out) => {
    if (!out.utf8(`${render(entry)}\n`)) out.ascii(TRUNCATED);
  });
}

/** The encoder for a format. `colour` is asked only if the format has colours. */
export function encoderFor(format: Format, colour: () => boolean = () => false): Encoder {
  if (format !== "pretty") return plainEncoderFor(format);
  if (colour()) {
    coloured ??= prettyEncoder(COLOURS);
    return coloured;
  }
  plain ??= prettyEncoder(NO_COLOURS);
  return plain;
}

/** Makes a function that turns an entry into its text, which ends in one newline and has no colour. */
export function createFormatter(format: Format): (entry: Entry) => string {
  const encoder = encoderFor(format);
  return stringsOf((entry, out) => encoder.encode(entry, out));
}
