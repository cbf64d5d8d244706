import { lstatSync, realpathSync, statSync } from "node:fs";
import { checkBoolean, checkOptions, expect } from "../../checks/options.js";
import { type BuiltInOutput, type OutputObject, TRAITS } from "../../contract/parts.js";
import { encoderFor } from "../../formats/format.js";
import type { Format } from "../../formats/options.js";
import { idleTimer } from "../../process/exit.js";
import { attempt } from "../../values/thrown.js";
import { type Journal, LineWriter } from "../line-writer.js";
import { checkBuffer, type FileBufferOption } from "../options.js";
import { createBufferFile } from "./buffer-file.js";
import { LiveFile } from "./live-file.js";
import { LEASE_MS } from "./markers.js";
import { OpenFile } from "./open-file.js";
import { cannotOpen, checkPath, type FilePath, realPathOf } from "./path.js";
import { recover } from "./recover.js";
import { checkRotate, type RotateOptions } from "./rotate-options.js";
import { Rotation } from "./rotation.js";

/** The options of `toFile`. */
export interface FileOptions {
  /** `"text"` by default. */
  format?: Format | undefined;
  buffer?: FileBufferOption | undefined;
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
  const absolute = checkPath("toFile()", path);
  const known = ["format", "buffer", "fsync", "mode", "rotate"] as const;
  const { format = "text", buffer, fsync = false, mode, rotate } = checkOptions("toFile()", options, known);
  return {
    path: absolute,
    encoder: encoderFor(format),
    batching: checkBuffer("toFile()", buffer, true),
    fsync: checkBoolean("The fsync of toFile()", fsync),
    mode: mode === undefined ? undefined : checkMode("The mode of toFile()", mode),
    rotate: rotate === undefined ? undefined : checkRotate(rotate),
  };
}

/** Rotation renames the file behind a link, not the link. */
function behindLink(path: string, mode: number | undefined): string {
  if (!lstatSync(path, { bigint: true, throwIfNoEntry: false })?.isSymbolicLink()) return path;
  new OpenFile(path, mode).close();
  return realpathSync(path);
}

/** Appends what dead writers left. One that cannot be seen from here is looked at again when its lease is over. */
function recoverInto(path: string, report: (error: Error) => void, again = true): void {
  const { leased = 0, problems = [] } = attempt(() => recover(realPathOf(path))) ?? {};
  for (const problem of problems) report(new Error(problem));
  if (leased > 0 && again) idleTimer(() => recoverInto(path, report, false), LEASE_MS);
}

const CANNOT_MAP =
  "its buffer cannot be mapped, so it writes unbuffered, which is as safe but slower. Mapping needs a regular file, and `npm install koffi`";

/** An output that appends to a file. Creates the folder, and throws if the file cannot be opened. */
export function toFile(path: FilePath, options?: FileOptions): FileOutput {
  const { path: absolute, encoder, batching, fsync, mode, rotate } = checkFile(path, options);
  let writer: LineWriter;
  let file: LiveFile | undefined;
  let journal: Journal | undefined;
  const early: unknown[] = [];
  let policy: Rotation | undefined;
  const report = (error: unknown): unknown => (writer ? writer.report(error) : early.push(error));
  // Before the file is opened, which would end a torn line that can still be finished.
  recoverInto(absolute, report);
  try {
    const target = rotate ? behindLink(absolute, mode) : absolute;
    policy = rotate && new Rotation(target, rotate, report);
    file = new LiveFile(target, { mode, fsync, policy, report });
    if (batching.mapped && statSync(target, { bigint: true }).isFile())
      journal = createBufferFile(realPathOf(target), batching.bytes, file.position.bind(file));
  } catch (cause) {
    file?.close();
    throw cannotOpen(`log file ${absolute}`, cause);
  }
  const fallsBack = batching.mapped && !journal;
  writer = new LineWriter(file, encoder, fallsBack ? { bytes: 0 } : batching, journal);
  if (fallsBack) early.push(new Error(CANNOT_MAP));
  for (const error of early) writer.reportLater(error);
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
