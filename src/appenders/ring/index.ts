import { checkInteger, checkOptions, checkSize, type Size } from "../../checks/options.js";
import { type BuiltInOutput, type OutputObject, TRAITS } from "../../contract/parts.js";
import { encoderFor } from "../../formats/format.js";
import type { Format } from "../../formats/options.js";
import { cannotOpen, checkPath, type FilePath } from "../file/path.js";
import { RingWriter } from "./ring-writer.js";

/** The options of `toRingFile`. */
export interface RingFileOptions {
  /** The size of the file, from 4 KiB to 1 GiB. `"8MiB"` by default. An entry is cut at a quarter of it. */
  size?: Size | undefined;
  /** `"json"` by default. */
  format?: Format | undefined;
}

/** Checks the arguments of `toRingFile` without touching the disk. */
export function checkRing(path: string | URL, options: RingFileOptions | undefined) {
  const absolute = checkPath("toRingFile()", path);
  const { size = "8MiB", format = "json" } = checkOptions("toRingFile()", options, ["size", "format"]);
  const what = "The size of toRingFile()";
  const bytes = checkInteger(what, checkSize(what, size), 4096, 1 << 30);
  return { path: absolute, size: bytes, encoder: encoderFor(format).limitedTo(bytes >> 2) };
}

/**
 * A flight recorder on disk: a file of a fixed size with the latest entries, which survive `kill -9`. Read it with
 * `patchlog view`. Throws if the path is wrong, the file is no ring, or another process is known to write to it.
 */
export function toRingFile(path: FilePath, options?: RingFileOptions): OutputObject {
  const { path: absolute, size, encoder } = checkRing(path, options);
  let writer: RingWriter;
  try {
    writer = new RingWriter(absolute, size, encoder);
  } catch (cause) {
    throw cannotOpen(`ring file ${absolute}`, cause);
  }
  const output: BuiltInOutput = {
    [TRAITS]: { ...encoder.traits, start: () => writer.start() },
    write: writer.write.bind(writer),
    flush: () => writer.flush(),
    close: () => writer.close(),
  };
  return output;
}
