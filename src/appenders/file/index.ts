import { lstatSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { PatchlogError } from "../../checks/error.js";
import { checkBoolean, checkOptions, expect, fail } from "../../checks/options.js";
import { describe } from "../../checks/wording.js";
import { type BuiltInOutput, type OutputObject, TRAITS } from "../../contract/parts.js";
import { encoderFor } from "../../formats/format.js";
import type { Format } from "../../formats/options.js";
import { messageOf } from "../../values/thrown.js";
import { LineWriter } from "../line-writer.js";
import { type BufferOption, checkBuffer } from "../options.js";
import { LiveFile } from "./live-file.js";
import { OpenFile } from "./open-file.js";
import { checkRotate, type RotateOptions } from "./rotate-options.js";
import { Rotation } from "./rotation.js";

/** A file's name, or a `file:` URL. Spelt out so that it compiles with neither Node's types nor the DOM's. */
export type FilePath = string | (typeof globalThis extends { URL: { prototype: infer T } } ? T : never);

/** The options of `toFile`. */
export interface FileOptions {
  /** `"text"` by default. */
  format?: Format | undefined;
  buffer?: BufferOption | undefined;
  /** Waits for the disk after each write, so that entries survive a power cut. */
  fsync?: boolean | undefined;
  /** The permissions of the file and its archives, such as `0o600`, whatever the umask. */
  mode?: number | undefined;
  /** Moves the file aside by size or time. Any number of processes and threads may share it. */
  rotate?: RotateOptions | undefined;
}

/** What `toFile` gives. */
export interface FileOutput extends OutputObject {
  /** Opens the path anew, as after an outside tool has moved the file. Failures go to `onError`. */
  reopen(): void;
}

export function checkMode(what: string, mode: unknown): number {
  const isMode = Number.isInteger(mode) && (mode as number) >= 0o600 && (mode as number) <= 0o777;
  expect(isMode, what, "permissions in octal that let the owner read and write, such as 0o600", mode);
  return mode as number;
}

/** Checks the arguments of `toFile` without touching the disk. */
export function checkFile(path: string | URL, options: FileOptions | undefined) {
  const isPath =
    path instanceof URL ? path.protocol === "file:" : typeof path === "string" && path.trim() !== "";
  expect(isPath, "The path of toFile()", "a file name or a file: URL", path);
  if (typeof path === "string" && /^~[/\\]/.test(path))
    fail(
      `The path ${describe(path)} of toFile() starts with ~, which only a shell expands. Use os.homedir().`,
    );
  const known = ["format", "buffer", "fsync", "mode", "rotate"] as const;
  const { format = "text", buffer, fsync = false, mode, rotate } = checkOptions("toFile()", options, known);
  return {
    path: path instanceof URL ? fileURLToPath(path) : resolve(path),
    encoder: encoderFor(format),
    batching: checkBuffer("toFile()", buffer),
    fsync: checkBoolean("The fsync of toFile()", fsync),
    mode: mode === undefined ? undefined : checkMode("The mode of toFile()", mode),
    rotate: rotate === undefined ? undefined : checkRotate(rotate),
  };
}

/** Rotation renames the file behind a link, not the link. */
function behindLink(path: string, mode: number | undefined): string {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  new OpenFile(path, mode).close();
  return realpathSync(path);
}

/** An output that appends to a file. Creates the folder, and throws if the file cannot be opened. */
export function toFile(path: FilePath, options?: FileOptions): FileOutput {
  const { path: absolute, encoder, batching, fsync, mode, rotate } = checkFile(path, options);
  let writer: LineWriter;
  let file: LiveFile;
  let policy: Rotation | undefined;
  const report = (error: unknown): void => writer?.report(error);
  try {
    const target = rotate ? behindLink(absolute, mode) : absolute;
    policy = rotate && new Rotation(target, rotate, report);
    file = new LiveFile(target, { mode, fsync, policy, report });
  } catch (cause) {
    throw new PatchlogError("OPEN_FAILED", `Cannot open the log file ${absolute}: ${messageOf(cause)}`, {
      cause,
    });
  }
  writer = new LineWriter(file, encoder, batching);
  const onceCompressed = (complete: boolean): unknown => policy?.busy?.then(() => complete) ?? complete;

  const output: FileOutput & BuiltInOutput = {
    [TRAITS]: { ...encoder.traits, start: () => policy?.start() },
    write: writer.write.bind(writer),
    flush() {
      const complete = writer.flush();
      return typeof complete === "boolean" ? onceCompressed(complete) : complete;
    },
    reopen() {
      writer.drain();
      try {
        file.reopen();
        file.commit();
      } catch (error) {
        report(error);
      }
    },
    close() {
      const complete = writer.close();
      file.close();
      return onceCompressed(complete);
    },
  };
  return output;
}
