import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { encoderFor, type Format } from "../../formats/format.js";
import { PatchlogError } from "../../log/errors.js";
import { checkBoolean, checkOptions, expect } from "../../log/options.js";
import { type BuiltInOutput, type OutputObject, TRAITS } from "../../log/parts.js";
import { messageOf } from "../../log/values.js";
import { LineWriter } from "../line-writer.js";
import { type BufferOption, checkBuffer } from "../options.js";
import { LiveFile } from "./live-file.js";

export interface FileOptions {
  /** `"text"` by default. */
  format?: Format | undefined;
  buffer?: BufferOption | undefined;
  /** Waits for the disk after each write, so that entries survive a power cut. */
  fsync?: boolean | undefined;
}

export interface FileOutput extends OutputObject {
  /** Opens the path anew, as after an outside tool has moved the file. Failures go to `onError`. */
  reopen(): void;
}

/** `toFile`, with the permissions that a new file gets. */
export function openFileOutput(
  path: string | URL,
  options: FileOptions | undefined,
  mode: number,
): FileOutput {
  const isPath =
    path instanceof URL ? path.protocol === "file:" : typeof path === "string" && path.trim() !== "";
  expect(isPath, "The path of toFile()", "a file name or a file: URL", path);
  const {
    format = "text",
    buffer,
    fsync = false,
  } = checkOptions("toFile()", options, ["format", "buffer", "fsync"]);
  const encoder = encoderFor(format);
  const batching = checkBuffer("toFile()", buffer);
  checkBoolean("The fsync of toFile()", fsync);
  const absolute = path instanceof URL ? fileURLToPath(path) : resolve(path);

  const report = (error: unknown): void => writer.report(error);
  let file: LiveFile;
  try {
    file = new LiveFile(absolute, { mode, fsync, report });
  } catch (cause) {
    throw new PatchlogError("OPEN_FAILED", `Cannot open the log file ${absolute}: ${messageOf(cause)}`, {
      cause,
    });
  }
  const writer = new LineWriter(file, encoder, batching);

  const output: FileOutput & BuiltInOutput = {
    [TRAITS]: { site: encoder.site },
    write: writer.write.bind(writer),
    flush: () => writer.drain(),
    reopen() {
      try {
        file.reopen();
      } catch (error) {
        report(error);
      }
    },
    close() {
      const complete = writer.close();
      file.close();
      return complete;
    },
  };
  return output;
}

/** An output that appends to a file. Creates the folder, and throws if the file cannot be opened. */
export const toFile = (path: string | URL, options?: FileOptions): FileOutput =>
  openFileOutput(path, options, 0o666);
